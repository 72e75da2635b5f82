"""Studies, ablations and tuning: `run`, `ablate` and `tune` do what the commands of those names do."""

from evo_wh.experiments._ablation.ablating import ablate
from evo_wh.experiments._studies.findings.concluding import Findings
from evo_wh.experiments._studies.running import run
from evo_wh.experiments._tuning.tuning import tune

__all__ = ["Findings", "ablate", "run", "tune"]
