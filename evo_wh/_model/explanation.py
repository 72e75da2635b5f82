"""What a problem's figures mean, in words for someone who has not read its code."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True, kw_only=True)
class Explanation:
    """The plain words with which summaries and reports explain a problem. Every part may be left out.

    A problem keeps one in its attribute `explanation`: on the class, where `evo-wh list` finds it, and on the instance
    if the words depend on the options. It has no effect on the search.

    Attributes:
        usual_practice: The name of the baseline that stands for what is done without a planner. A saving is stated
            against today's plan, which is the baseline `current`, or else this one, or else the strongest.
        baselines: For each baseline's name, what its plan is, such as `carts filled first come, first served`.
            One that is missing here is explained by the first line of its docstring.
        metrics: For each metric's name, what it measures.
        unit: What to say after an amount where `measure_unit` is empty, such as `in the units of your floor`.
        speed: How much of the objective takes one second. With it, a saving is also given in hours.
        model: What a bound or a proof of optimality takes for granted, such as `pickers who walk s-shape tours`.
        held_back: What the objective is measured on, if the search does not see that, such as `400 orders`.
            A saving then gets a 95% interval, which is worked out from `Problem.objective_parts`.

    Raises:
        ValueError: The speed is not above 0.
    """

    usual_practice: str = ""
    baselines: Mapping[str, str] = field(default_factory=dict)
    metrics: Mapping[str, str] = field(default_factory=dict)
    unit: str = ""
    speed: float | None = None
    model: str = ""
    held_back: str = ""

    def __post_init__(self) -> None:
        if self.speed is not None and not self.speed > 0:
            raise ValueError(f"The speed of an Explanation must be above 0, or None, and not {self.speed}.")


def explanation_of(problem: object) -> Explanation:
    """That of a problem or its class. An older plug-in may use the attribute for something else, and then has none."""
    found = getattr(problem, "explanation", None)
    return found if isinstance(found, Explanation) else Explanation()
