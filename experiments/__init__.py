"""Studies and ablations: `run` and `ablate` do what the commands of those names do."""

from evo_wh.experiments._ablation import ablate
from evo_wh.experiments._findings import Findings
from evo_wh.experiments._running import run

__all__ = ["Findings", "ablate", "run"]
