"""An mkdocs hook that writes the reference of commands, problems and operators from the code.

A page asks for a part with a comment on a line of its own, such as `<!-- generated: problem batching -->`. The Python
interface is left to mkdocstrings. The hook warns of any public name or problem that no page has, which fails a strict
build.
"""

from __future__ import annotations

import argparse
import contextlib
import html
import inspect
import logging
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from importlib import import_module
from itertools import groupby
from typing import Any
from unittest import mock

from mkdocs.structure.files import Files

from evo_wh import Problem, figure
from evo_wh._base.settings import REQUIRED, Parameter, parameters
from evo_wh._cli.commands import COMMANDS
from evo_wh._cli.parsing import Parser
from evo_wh._variants import plugins, recipes, registry, steps
from evo_wh._variants.registry import Operator
from evo_wh._variants.variant import PLAIN, Numbers

PACKAGES = ("evo_wh", "evo_wh.operators", "evo_wh.experiments", "evo_wh.testing")
_REQUEST = re.compile(r"^<!-- generated: (\w+) ?(\S*) -->$", re.MULTILINE)
_CODE = re.compile(r"(`[^`\n]*`)")
_log = logging.getLogger("mkdocs.hooks.reference")


def on_files(files: Files, **_: object) -> None:
    """Warn of what the reference leaves out."""
    lines = {line for page in files.documentation_pages() for line in page.content_string.splitlines()}
    wanted = [f"::: {package}.{name}" for package in PACKAGES for name in import_module(package).__all__]
    wanted += [f"<!-- generated: problem {problem.name} -->" for problem in plugins.working_problems()]
    for line in wanted:
        if line not in lines:
            _log.warning("No page of the reference has the line '%s'.", line)


def on_page_markdown(markdown: str, **_: object) -> str:
    """Fill in the parts that a page asks for."""

    def part(request: re.Match[str]) -> str:
        write, arguments = _PARTS[request[1]], request[2].split()
        return "\n\n".join(write(*arguments))

    return _with_plain_bars(_REQUEST.sub(part, markdown))


def _with_plain_bars(markdown: str) -> str:
    """A git host needs a bar escaped in a table's code. Python-Markdown does not, and would show the backslash."""

    def mended(row: re.Match[str]) -> str:
        return _CODE.sub(lambda code: code[0].replace(r"\|", "|"), row[0])

    return re.sub(r"^\|.*$", mended, markdown, flags=re.MULTILINE)


def commands() -> Iterator[str]:
    """Each command, with the arguments and flags that its --help lists."""
    for command, purpose in COMMANDS.items():
        yield f"## {command}"
        yield _prose(_sentence(purpose))
        actions = _actions(command)
        arguments = [each for each in actions if not each.option_strings]
        if any(each.dest == "problem" and each.required for each in arguments):  # its inputs are declared after it
            arguments = [each for each in _actions(command, "batching") if not each.option_strings]
        flags = sorted((each for each in actions if each.option_strings), key=lambda each: not each.required)
        rows = [(f"`{_as_typed(each)}`", _meaning(each)) for each in arguments + flags]
        yield _table(("Argument", "Meaning"), rows)


def _actions(command: str, *arguments: str) -> list[argparse.Action]:
    """A command builds its parser as it runs, so catch that as it is about to print its help."""
    with mock.patch.object(Parser, "print_help", autospec=True) as print_help, contextlib.suppress(SystemExit):
        import_module(f"evo_wh._cli.{command}").run([*arguments, "--help"])
    parser: Parser = print_help.call_args.args[0]
    return [each for each in parser._actions if each.dest != "help"]  # noqa: SLF001


def _meaning(action: argparse.Action) -> str:
    text = _prose(_sentence((action.help or "").replace("%%", "%")))
    return f"{text} Required." if action.required and action.option_strings else text


def _as_typed(action: argparse.Action) -> str:
    value = "" if action.nargs == 0 else str(action.metavar or action.dest.upper())
    if action.nargs in ("+", "*"):
        value += "..."
    return " ".join([*action.option_strings, value]).strip()


def numbers() -> Iterator[str]:
    """The numbers of a variant."""
    yield _settings(Numbers.__init__, "Key")


def operators() -> Iterator[str]:
    """The operators that belong to no one problem."""
    plugins.load_operators()
    yield from _by_slot([each for each in registry.registered() if each.problem is None], "##")


def problem(name: str) -> Iterator[str]:
    """One problem: its options, generator, variants, operators and public names."""
    kind = plugins.problem_class(name)
    own = [each for each in registry.registered() if each.problem == name]
    yield "## Options"
    yield (
        "`solve`, `score` and `inspect` take these flags. In `evo_wh.load` and in a study, leave out the leading "
        "dashes and write an underscore for each other dash."
    )
    yield _settings(kind.__init__, "Flag")
    yield "## Generator"
    yield f"`evo-wh generate {name}` writes a random instance. {_docstring(kind.generate)}"
    yield _settings(kind.generate, "Flag")
    yield "## Variants"
    yield (
        "Choose one with `--variant`. An empty cell is a [number at its default](../operators.md#numbers), or an "
        "empty slot. A problem may suit a variant to the instance: `result.json` has the form that ran."
    )
    yield _variants(kind)
    yield "## Baselines and exact methods"
    yield "Each can be named as a `--variant`, to get its plan."
    yield from _by_name([each for each in own if each.slot not in registry.SLOTS], "###")
    yield "## Operators"
    yield "These are the problem's own. The [general operators](../operators.md) of its encodings work on it too."
    yield from _by_slot(own, "###")
    yield "## In Python"
    package = f"evo_wh.problems.{name}"
    yield f"These names come from `{package}`."
    for public in sorted(import_module(package).__all__, key=lambda each: each != kind.__name__):
        options = "heading_level: 3, merge_init_into_class: false"
        yield f"::: {package}.{public}\n    options: {{{options}}}"


def _variants(kind: type[Problem]) -> str:
    variants = {name: PLAIN | recipes.gather(kind, name) for name in kind.variants}
    keys = ["encoding", *registry.SLOTS, *parameters(Numbers.__init__)]
    rows = [
        (f"`{key}`", *(_value(key, data[key]) if key in data else "" for data in variants.values()))
        for key in keys
        if any(key in data for data in variants.values())
    ]
    return _table(("Key", *(f"`{name}`" for name in variants)), rows)


def _value(key: str, value: Any) -> str:
    """What a variant has for a key, in words."""
    if value is None:
        return "none"
    if key not in registry.SLOTS:
        return figure(value)
    step = steps.as_table(value)
    if "name" in step:
        name = step.pop("name")
        return f"`{name}` ({figure(step)})" if step else f"`{name}`"
    if "mix" in step:
        return " or ".join(_value(key, member) for member in step["mix"])
    return ", then ".join(_value(key, member) for member in step["chain"])


def _by_slot(chosen: Sequence[Operator], level: str) -> Iterator[str]:
    for slot in registry.SLOTS:
        in_slot = sorted((each for each in chosen if each.slot == slot), key=lambda each: each.name.lower())
        if in_slot:
            yield f"{level} {slot}"
            yield from _by_name(in_slot, f"{level}#")


def _by_name(chosen: Sequence[Operator], level: str) -> Iterator[str]:
    """One heading serves the operators that share a name, each for its own encodings."""
    for name, namesakes in groupby(chosen, key=lambda each: each.name):
        yield f"{level} `{name}`"
        for operator in namesakes:
            scope = f"*For {', '.join(operator.encodings)} genes.* " if operator.encodings else ""
            yield scope + _docstring(operator.function)
            yield _settings(operator.function, "Setting")


def _settings(function: Callable[..., Any], title: str) -> str:
    rows = [
        (f"`{each.flag if title == 'Flag' else each.name}`", _prose(each.note.help), _default(each), _values(each))
        for each in parameters(function).values()
    ]
    return _table((title, "Meaning", "Default", "Values"), rows)


def _default(setting: Parameter) -> str:
    if setting.default is REQUIRED:
        return "required"
    if setting.default is None:
        return ""
    return f"`{str(setting.default).lower() if setting.type is bool else setting.default}`"


def _values(setting: Parameter) -> str:
    if setting.allowed:
        return ", ".join(f"`{value}`" for value in setting.allowed)
    if "list[" in setting.expected:
        return "a list"
    return re.sub(r"at least (\S+) and at most (\S+?)(\.0)?$", r"\1 to \2", setting.expected)


def _table(headers: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    body = list(rows)
    lines = [headers, ["---"] * len(headers), *body] if body else []
    return "\n".join(f"| {' | '.join(cells)} |" for cells in lines)


def _docstring(thing: object) -> str:
    return _prose(inspect.getdoc(thing) or "")


def _sentence(text: str) -> str:
    return f"{text[:1].upper()}{text[1:].removesuffix('.')}."


def _prose(text: str) -> str:
    """Plain text as Markdown. Code stays as it is, and a flag becomes code."""
    pieces = _CODE.split(text)
    for at in range(0, len(pieces), 2):
        escaped = re.sub(r"[*|\[\]]", r"\\\g<0>", html.escape(pieces[at], quote=False))
        pieces[at] = re.sub(r"--[a-z][a-z-]*", r"`\g<0>`", escaped)
    return "".join(pieces)


_PARTS: dict[str, Callable[..., Iterator[str]]] = {
    "commands": commands,
    "numbers": numbers,
    "operators": operators,
    "problem": problem,
}
