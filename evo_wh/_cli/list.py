"""`evo-wh list`."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from evo_wh._base.settings import REQUIRED, parameters, summary
from evo_wh._base.words import figure
from evo_wh._cli import parsing
from evo_wh._cli.terminal import say, say_table
from evo_wh._model.explanation import explanation_of
from evo_wh._model.problem import Problem
from evo_wh._report import legend
from evo_wh._variants import plugins, recipes, registry, steps
from evo_wh._variants.registry import Operator
from evo_wh._variants.variant import Numbers


def run(arguments: Sequence[str]) -> int:
    parser = parsing.Parser("list")
    parser.add_argument("problem", nargs="?", metavar="PROBLEM", help="show this one in full")
    parser.add_plugins()
    given = parser.parse(arguments)

    broken = plugins.load_each(given.plugin)
    if given.problem:
        _problem(plugins.problem_class(given.problem))
    else:
        problems = plugins.working_problems()
        say("Problems")
        say_table([(each.name, summary(each)) for each in problems])
        say("\nVariants and baselines")
        methods = {each.name: [op.name for op in registry.available("baseline", each.name)] for each in problems}
        say_table([(each.name, ", ".join([*each.variants, *methods[each.name]])) for each in problems])
        _operators([each for each in registry.registered() if each.slot in registry.SLOTS])
        say("\nevo-wh list PROBLEM shows what suits one problem, and its options.")
    return 2 if broken else 0


def _problem(problem: type[Problem]) -> None:
    say(f"{problem.name}: {summary(problem)}\n\nOptions")
    say_table([("--" + name.replace("_", "-"), *rest) for name, *rest in _settings(problem.__init__)])
    say("\nVariants")
    variants = {name: recipes.gather(problem, name) for name in problem.variants}
    for name, data in variants.items():
        say(f"  {name}")
        say_table([(key, _brief(key, value)) for key, value in data.items() if key != "name"], indent=6)
    say("\nNumbers of a variant")
    say_table(_settings(Numbers.__init__))
    encodings = [data["encoding"] for data in variants.values() if "encoding" in data]
    _operators([each for each in registry.registered() if each.suits(problem.name, encodings)])
    _explain(problem)


def _explain(problem: type[Problem]) -> None:
    """What a summary of this problem compares with, and what it measures."""
    for title, meanings in (
        ("Baselines", legend.baseline_roles(problem)),
        ("Metrics", explanation_of(problem).metrics),
    ):
        if meanings:
            say(f"\n{title} in plain words")
            say_table(list(meanings.items()))


def _operators(operators: Sequence[Operator]) -> None:
    for slot in registry.ARGUMENTS:
        own = [each for each in operators if each.slot == slot]
        if own:
            say(f"\n{slot}")
        for each in own:
            scope = ", ".join([*filter(None, [each.problem]), *each.encodings])
            say(f"  {each.name}{f' [{scope}]' if scope else ''}: {summary(each.function)}")
            say_table(_settings(each.function), indent=6)


def _settings(function: Callable[..., Any]) -> Sequence[tuple[str, str]]:
    rows = []
    for name, each in parameters(function).items():
        default = str(each.default).lower() if each.type is bool else each.default
        usual = "" if each.default in (None, REQUIRED) else f" = {default}"
        rows.append((name + usual, f"{each.note.help} ({each.expected})".strip()))
    return rows


def _brief(key: str, value: Any) -> str:
    if key not in registry.ARGUMENTS:
        return "none" if value is None else figure(value)
    table = steps.as_table(value)
    if "name" in table:
        name = table.pop("name")
        return f"{name} ({figure(table)})" if table else str(name)
    joint = " or " if "mix" in table else ", then "
    return joint.join(_brief(key, each) for each in table.get("mix") or table["chain"])
