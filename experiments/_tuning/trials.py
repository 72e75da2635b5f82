"""The search of a space, by Optuna.

Optuna stores nothing. Its sampler is seeded, and the runs are on record, so a second call meets the same trials again.
"""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from statistics import fmean
from typing import Any

import optuna

from evo_wh._base.errors import InputError
from evo_wh._variants.variant import Variant
from evo_wh.experiments._tuning.space import Dimension, Range, Resolver, Trial, kind_of, taken

_AT_ONCE = 4  # trials. It is the same for any workers, and so are the trials
_FIRST_INSTANCES, _NEXT_INSTANCES = 3, 2  # between two chances to drop a trial
_DROP_LEVEL = 0.15  # which a trial reaches by losing on each of the first three instances
_RANDOM_TRIALS = 12
_TOP_SHARE = 0.25  # of the trials: a key is important as far as its values set these apart
_FEWEST_FOR_IMPORTANCE = 8


#: Runs these trials on the instances of these numbers, and adds to their `gaps`, or sets their `fault`.
Evaluator = Callable[[Sequence[Trial], range], None]


class Search:
    """A tree-structured Parzen estimator proposes trials, and Wilcoxon's test against the best drops the poor ones."""

    def __init__(self, space: Sequence[Dimension], resolvers: Sequence[Resolver], evaluate: Evaluator) -> None:
        """There is a resolver for each instance."""
        self._space, self._resolvers, self._evaluate = space, resolvers, evaluate
        self.trials: list[Trial] = []
        with _quiet():
            sampler = optuna.samplers.TPESampler(seed=0, n_startup_trials=_RANDOM_TRIALS, constant_liar=True)
            self._study = optuna.create_study(
                sampler=sampler, pruner=optuna.pruners.WilcoxonPruner(p_threshold=_DROP_LEVEL)
            )

    def run(self, count: int, on_progress: Callable[[int], object]) -> None:
        while len(self.trials) < count:
            with _quiet():
                asked = [self._ask() for _ in range(min(_AT_ONCE, count - len(self.trials)))]
            self._race(asked)
            on_progress(len(self.trials))

    def importance(self) -> dict[str, float | None]:
        """Each key's share in what sets the best trials apart, by PED-ANOVA. None if the trials are too few.

        A dropped trial counts with its distance from the best one, on the instances that it has run on.
        """
        scored = [each for each in self.trials if each.state != "invalid"]
        found: dict[str, float] = {}
        if len(scored) >= _FEWEST_FOR_IMPORTANCE:
            best = min((each for each in scored if each.state == "complete"), key=lambda each: each.gap)
            with _quiet():
                whole = optuna.create_study()
                for trial in scored:
                    asked = self._study.trials[trial.number - 1]
                    behind = trial.gap - fmean(best.gaps[: len(trial.gaps)])
                    whole.add_trial(
                        optuna.trial.create_trial(params=asked.params, distributions=asked.distributions, value=behind)
                    )
                evaluator = optuna.importance.PedAnovaImportanceEvaluator(target_quantile=_TOP_SHARE)
                found = optuna.importance.get_param_importances(whole, evaluator=evaluator)
        return {each.key: float(found.get(each.key, 0)) if found else None for each in self._space}

    def _ask(self) -> tuple[Trial, Any]:
        """Choose each key in turn, if the variant so far takes it on any instance."""
        trial, asked = Trial(len(self.trials) + 1), self._study.ask()
        self.trials.append(trial)
        try:
            for dimension in self._space:
                kinds = (kind_of(dimension.key, partial(_so_far, trial, resolve)) for resolve in self._resolvers)
                kind = next(filter(None, kinds), None)
                if kind is not None:
                    trial.shown[dimension.key], trial.changes[dimension.key] = _suggest(asked, dimension, kind)
        except InputError as error:
            trial.fault = str(error)
        return trial, asked

    def _race(self, racing: list[tuple[Trial, Any]]) -> None:
        count = len(self._resolvers)
        starts = [0, *range(_FIRST_INSTANCES, count, _NEXT_INSTANCES)]
        for instances in map(range, starts, [*starts[1:], count]):
            self._evaluate([trial for trial, _ in racing if not trial.fault], instances)
            with _quiet():
                for trial, asked in racing:
                    self._judge(trial, asked, instances, is_last=instances.stop == count)
            racing = [(trial, asked) for trial, asked in racing if trial.state == "running"]

    def _judge(self, trial: Trial, asked: Any, instances: range, is_last: bool) -> None:
        if trial.fault:
            trial.state = "invalid"
            self._study.tell(asked, state=optuna.trial.TrialState.PRUNED)  # so that its like is avoided
            return
        for at in instances:
            asked.report(trial.gaps[at], at)
        if is_last:
            trial.state = "complete"
            self._study.tell(asked, trial.gap)
        elif asked.should_prune():
            trial.state = "dropped"
            self._study.tell(asked, state=optuna.trial.TrialState.PRUNED)


def _so_far(trial: Trial, resolve: Resolver) -> Variant:
    return resolve(taken(trial.changes, resolve))


def _suggest(asked: Any, dimension: Dimension, kind: Any) -> tuple[Any, Any]:
    """A value, as it is shown and as the variant takes it."""
    key, values = dimension.key, dimension.values
    if not isinstance(values, Range):
        label = asked.suggest_categorical(key, list(values))
        return (values[label] if isinstance(values[label], int | float) else label), values[label]
    if kind is int:
        value = asked.suggest_int(key, int(values.low), int(values.high), log=values.log)
    else:
        value = float(f"{asked.suggest_float(key, values.low, values.high, log=values.log):.4g}")
        value = min(max(value, values.low), values.high)
    return value, value


@contextmanager
def _quiet() -> Iterator[None]:
    """Keep Optuna's log of each trial, and its warnings about features that it calls experimental, to ourselves."""
    level = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    finally:
        optuna.logging.set_verbosity(level)
