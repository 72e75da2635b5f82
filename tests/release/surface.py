"""The public surface of the installed evo-wh as data, read through that surface alone."""

import contextlib
import importlib
import inspect
import io
import os
import re
from importlib.metadata import entry_points
from unittest import mock

import evo_wh
from evo_wh import experiments, testing
from evo_wh.operators import Permutation, Real

PROBLEMS = ("batching", "levels", "pods", "putaway", "retrieval", "sites", "slotting", "zones")
MODULES = (
    "evo_wh",
    *(f"evo_wh.{name}" for name in ("operators", "experiments", "testing")),
    *(f"evo_wh.problems.{name}" for name in PROBLEMS),
)
COMMANDS = (
    *("demo", "list", "run", "ablate", "tune", "compile", "benchmark"),
    *(f"{command} {name}" for command in ("inspect", "solve", "score", "generate") for name in PROBLEMS),
)
_TINY = {
    "batching": {"orders": 5},
    "levels": {"items": 6},
    "pods": {"items": 5, "orders": 10, "max_bins": 2},
    "putaway": {"areas": 12, "levels": 2, "products": 2, "pallets": 2},
    "retrieval": {"areas": 12, "levels": 2, "products": 2, "pallets": 2},
    "sites": {"sites": 4, "customers": 5},
    "sites-capacities": {"sites": 4, "customers": 5, "capacity_ratio": 2},
    "slotting": {"items": 8, "orders": 20, "aisles": 2},
    "zones": {"items": 20},
}
_SPECIAL = ("__call__", "__contains__", "__enter__", "__eq__", "__exit__", "__getitem__", "__iter__", "__len__")


def printed(line):
    """What a command prints, with no line wrapped."""
    (script,) = entry_points(group="console_scripts", name="evo-wh")
    with (
        mock.patch.dict(os.environ, COLUMNS="1000"),
        contextlib.redirect_stdout(io.StringIO()) as text,
        contextlib.suppress(SystemExit),
    ):
        script.load()(line.split())
    return text.getvalue()


def flags(command):
    """Each flag, and its value: None if it takes none, else a list of the choices, which is empty if any will do."""
    found = {}
    for usage in re.findall(r"^  (-.*?)(?:  |$)", printed(f"{command} --help"), re.MULTILINE):
        for spelling in usage.split(", "):
            flag, _, value = spelling.partition(" ")
            choices = re.split(r"[|,]", value.strip("{}")) if value.startswith("{") else []
            found[flag] = choices if value else None
    return found


def parameters(function):
    """The parameters, each as `[name, kind]` or `[name, kind, default]`. None where there is no public signature."""
    try:
        listed = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return None
    if any(each.name.startswith("_") for each in listed):
        return None
    found = [[each.name, each.kind.name.lower(), *_default(each)] for each in listed]
    return found + [[name, "keyword_only", "None"] for each in listed for name in _unpacked(each, function)]


def _unpacked(parameter, function):
    """The optional keywords that `**options: Unpack[Options]` takes."""
    if not str(parameter.annotation).startswith("Unpack["):
        return []
    module = importlib.import_module(function.__module__)
    return sorted(getattr(module, parameter.annotation.removeprefix("Unpack[")[:-1]).__optional_keys__)


def _default(parameter):
    if parameter.default is parameter.empty:
        return []
    is_plain = isinstance(parameter.default, str | int | float | tuple | None)
    return [repr(parameter.default) if is_plain else "..."]


def members(kind):
    """The parameters of each method that evo-wh gives a class, and None for each of its other attributes."""
    own = [base for base in kind.__mro__ if base.__module__.startswith("evo_wh")]
    names = {name for base in own for name in vars(base) if not name.startswith("_") or name in _SPECIAL}
    found = {name: inspect.getattr_static(kind, name) for name in sorted(names)}
    methods = [name for name in found if inspect.isfunction(getattr(found[name], "__func__", found[name]))]
    return {name: parameters(getattr(kind, name)) if name in methods else None for name in found}


def names():
    """The parameters of each public name and of each member of a public class, under its dotted name."""
    found = {}
    for module in map(importlib.import_module, MODULES):
        for name in module.__all__:
            value, dotted = getattr(module, name), f"{module.__name__}.{name}"
            is_class = inspect.isclass(value) and value.__module__.startswith("evo_wh")
            found[dotted] = parameters(value) if is_class or inspect.isfunction(value) else None
            if is_class:
                found |= {f"{dotted}.{member}": each for member, each in members(value).items()}
    return found


def encodings(problem):
    return {name: value for name, value in vars(problem).items() if isinstance(value, evo_wh.Encoding)}


def attributes(problems):
    """The public attributes of each kind of object that a program is handed."""
    objects = dict(problems)
    for title, problem in problems.items():
        objects |= {f"{title}.{name}": encoding for name, encoding in encodings(problem).items()}
    runs = []
    result = evo_wh.solve(problems["sites"], "paper", generations=1, callbacks=[runs.append])
    objects |= {"result": result, "run": runs[0], "individual": runs[0].best, "table": result.plan}
    objects["score"] = evo_wh.score(result.problem, result.plan)
    objects["toolbox"] = evo_wh.toolbox(result.problem, "paper")
    with evo_wh.workers(1) as pool:
        objects["pool"] = pool
    return {title: [name for name in dir(each) if not name.startswith("_")] for title, each in objects.items()}


def offered(function, *arguments):
    """The keys that an error offers in place of an unknown one."""
    try:
        function(*arguments)
    except evo_wh.InputError as error:
        return re.search(r"Choose from: (.*)\.", str(error))[1].split(", ")
    raise AssertionError("An unknown key was accepted.")


def study_keys():
    studies = {
        "study": {"?": 0},
        "instance": {"instances": [{"?": 0}]},
        "published": {"instances": "any", "published": [{"?": 0}]},
    }
    return {part: offered(experiments.run, study, "unused") for part, study in studies.items()}


def tiny_problems():
    """An instance of each problem that any method solves at once, and one with the encodings that none of them uses."""

    class Queue(evo_wh.Problem):
        name = "queue"
        variants = {"default": {"encoding": "permutation"}}  # noqa: RUF012
        plan = read_plan = None

        def __init__(self, inputs):
            jobs = len(inputs.table("job"))
            self.permutation, self.real = Permutation(jobs), Real(jobs)

        def objective(self, solution):
            return float(solution[0])

    problems = {name: testing.example(name.partition("-")[0], **settings) for name, settings in _TINY.items()}
    return problems | {Queue.name: evo_wh.load(Queue.name, {"job": ["a", "b", "c", "d"]})}


def settings(problem, encoding, slot, name):
    """An operator's settings at their defaults, as the result of a run with it gives them."""
    if slot in ("baseline", "exact"):
        variant, slot = {"baseline": name}, "baseline"
    else:
        variant = {"encoding": encoding, "population": 2, slot: name}
    try:
        step = evo_wh.solve(problem, variant, generations=0).variant[slot]
    except evo_wh.InputError as error:
        if "does not apply with these options" not in str(error):  # as `current`, without today's plan
            raise
        return {}
    return {key: value for key, value in step.items() if key != "name"}
