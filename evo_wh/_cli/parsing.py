"""Command lines whose flags depend on the problem that they name."""

from __future__ import annotations

import argparse
import typing
from collections.abc import Callable, Iterator, Sequence
from difflib import get_close_matches
from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn

from evo_wh._base.errors import InputError
from evo_wh._base.settings import REQUIRED, parameters, summary
from evo_wh._base.words import choices
from evo_wh._cli.commands import COMMANDS
from evo_wh._cli.options_file import flags_in, takes_many
from evo_wh._cli.terminal import complain

if TYPE_CHECKING:
    from evo_wh._model.problem import Problem

#: The flags of version 0.1.0 that stand beside a problem's. Any later flag gives way to a problem's of its name.
_RESERVED = {
    "solve": "--out --variant --set --seed --start --no-report --resume --workers --hostfile --slurm --ssh-executable "
    "--python-interpreter --generations --time-limit --stall --target "
    "--column --sheet --encoding --decimal --date-order --plugin --help",
    "score": "--plan --json --column --sheet --encoding --decimal --date-order --plugin --help",
    "inspect": "--column --sheet --encoding --decimal --date-order --plugin --help",
    "generate": "--out --seed --plugin --help",
}


class Parser(argparse.ArgumentParser):
    """A parser whose errors are one message, with the nearest flag for one that is not known."""

    def __init__(self, command: str) -> None:
        about = COMMANDS[command]
        super().__init__(f"evo-wh {command}", description=f"{about[0].upper()}{about[1:]}.", allow_abbrev=False)
        self._reserved = _RESERVED.get(command, "--plugin --help").split()

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message[0].upper()}{message[1:]}. See {self.prog} --help.")

    def parse(self, arguments: Sequence[str]) -> argparse.Namespace:
        for argument in arguments:
            if argument == "--":
                break
            flag = argument.partition("=")[0]
            if flag.startswith("--") and flag not in self._option_string_actions:
                near = get_close_matches(flag, self._option_string_actions, n=1)
                guess = f"Did you mean {near[0]}? " if near else ""
                raise InputError(f"There is no flag {flag} here. {guess}See {self.prog} --help.")
        self._note_repeats(arguments)
        return self.parse_intermixed_args([*self._stored_flags(arguments), *arguments])

    def _given(self, arguments: Sequence[str]) -> Iterator[tuple[str, argparse.Action, str]]:
        """Each flag among the arguments that takes a value, with that value."""
        for argument, following in zip(arguments, [*arguments[1:], ""], strict=False):
            if argument == "--":
                return
            flag, sign, value = argument.partition("=")
            action = self._option_string_actions.get(flag)
            if action is not None and action.nargs != 0:
                yield flag, action, value if sign else following

    def _note_repeats(self, arguments: Sequence[str]) -> None:
        """Of two values for one flag the last counts, which may not be what was meant."""
        earlier: dict[tuple[str, str], str] = {}
        for flag, action, value in self._given(arguments):
            key = value.partition("=")[0].strip() if takes_many(action) else ""
            what = (flag, key)
            if earlier.setdefault(what, value) != value:
                complain(f"Notice: {flag} is given twice. {flag} {value} counts, and {earlier[what]} is dropped.")
                earlier[what] = value

    def _stored_flags(self, arguments: Sequence[str]) -> list[str]:
        """The flags of --options. They go first, so that the command line wins."""
        files = [value for _, action, value in self._given(arguments) if action.dest == "options_file" and value]
        if not files:
            return []
        return flags_in(Path(files[-1]), self._option_string_actions, " ".join(_RESERVED.values()).split())

    def add_settings(self, function: Callable[..., Any], title: str) -> None:
        """A flag for each keyword-only argument of `function`."""
        group = self.add_argument_group(title)
        for each in parameters(function).values():
            usual = "" if each.default in (None, REQUIRED, False) else f" (default: {each.default})"
            shape: dict[str, Any] = {"metavar": _metavar(each.allowed, each.type)}
            if each.type is bool:
                shape = {"action": "store_true" if each.default is False else argparse.BooleanOptionalAction}
            text = (each.note.help.removesuffix(".") + usual).replace("%", "%%")
            try:
                group.add_argument(
                    each.flag, dest=f"{title}.{each.name}", default=argparse.SUPPRESS, help=text, **shape
                )
            except argparse.ArgumentError:
                raise InputError(f"The {title} include {each.flag}, which {self.prog} has itself. Rename it.") from None

    def add_own_settings(self, function: Callable[..., Any], title: str) -> None:
        """As `add_settings`, for a problem, whose flags take the place of ours unless those are reserved."""
        for each in parameters(function).values():
            ours = self._option_string_actions.get(each.flag)
            if ours is not None and each.flag not in self._reserved:
                if ours.default is not argparse.SUPPRESS:
                    self.set_defaults(**{ours.dest: ours.default})
                self._handle_conflict_resolve(ours, [(flag, ours) for flag in list(ours.option_strings)])
        self.add_settings(function, title)

    def add_plugins(self) -> None:
        self.add_argument("--plugin", action="append", default=[], metavar="FILE.py", help="load operators or problems")

    def add_problem(self, arguments: Sequence[str]) -> type[Problem]:
        """Load the plug-ins and the problem that the arguments name, ahead of the real parse."""
        from evo_wh._variants.plugins import load_plugin, problem_class, problem_names

        self.add_plugins()
        scout = argparse.ArgumentParser(add_help=False, allow_abbrev=False)
        scout.error = self.error  # type: ignore[method-assign]
        for flag, action in self._option_string_actions.items():
            if flag in (*self._reserved, "-h"):  # any other may be the problem's, and of another kind
                scout.add_argument(flag, action="store_true" if action.nargs == 0 else "append", dest=flag)
        known, rest = scout.parse_known_args(arguments)
        for plugin in getattr(known, "--plugin") or ():
            load_plugin(plugin)
        names = problem_names()
        self.add_argument("problem", metavar="PROBLEM", help=f"one of: {', '.join(names)}")
        words = [word for word in rest if not word.startswith("-")]
        if not words and (getattr(known, "--help") or getattr(known, "-h")):
            self.epilog = f"{self.prog} PROBLEM --help adds that problem's own flags."
            self.print_help()
            self.exit()
        if not words:
            raise InputError(f"Name a problem. {choices('', names)}")
        problem = problem_class(next((word for word in words if word in names), words[0]))
        self.description = summary(problem)
        return problem

    def add_instance(self, arguments: Sequence[str]) -> None:
        """The problem, its input files, how to read them, and its options."""
        from evo_wh._tables.inputs import Inputs

        self.add_argument("--column", action="append", default=[], metavar="OURS=THEIRS", help="name a column")
        self.add_argument("--options", dest="options_file", metavar="FILE.toml", help="flags that are kept in a file")
        self.add_settings(Inputs.__init__, "reading")
        problem = self.add_problem(arguments)
        self.add_argument("inputs", nargs="+", type=Path, metavar="INPUT", help="files, or a folder of them")
        self.add_own_settings(problem.__init__, "problem options")


def settings(given: argparse.Namespace, title: str) -> dict[str, Any]:
    """The flags of one `add_settings` that were given."""
    return {key.removeprefix(f"{title}."): value for key, value in vars(given).items() if key.startswith(f"{title}.")}


def pairs(items: Sequence[str], flag: str, form: str) -> list[tuple[str, str]]:
    split = [item.partition("=") for item in items]
    for key, sign, value in split:
        if not (key.strip() and value.strip()):
            raise InputError(f"{flag} {key}{sign}{value}: write it as {flag} {form}.")
    return [(key.strip(), value.strip()) for key, _, value in split]


def instance(given: argparse.Namespace, *, plan_follows: bool) -> Problem:
    """Load what `add_instance` asked for."""
    from evo_wh._api.loading import Request

    request = Request.of(given.problem, given.inputs, load_arguments(given))
    return request.read(request.reader(), plan_follows=plan_follows)


def load_arguments(given: argparse.Namespace) -> dict[str, Any]:
    columns = dict(pairs(given.column, "--column", "OURS=THEIRS"))
    return {"columns": columns, **settings(given, "reading"), **settings(given, "problem options")}


def _metavar(allowed: Sequence[Any], kind: Any) -> str:
    if allowed:
        return "{" + "|".join(map(str, allowed)) + "}"
    if any(typing.get_origin(each) is list for each in typing.get_args(kind)):
        return "LIST"
    return {int: "N", float: "X", str: "TEXT"}.get(kind, "FILE")
