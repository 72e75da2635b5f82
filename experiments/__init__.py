"""Studies and ablations: `run` and `ablate` do what the commands of those names do."""

from evo_wh.experiments._ablation.ablating import ablate
from evo_wh.experiments._studies.findings.concluding import Findings
from evo_wh.experiments._studies.running import run

__all__ = ["Findings", "ablate", "run"]
