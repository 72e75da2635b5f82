"""Run the examples of a page of the manual, as its reader would.

Each `sh` and `python` block runs, in the page's order, in one folder. That starts with a copy of
`docs/examples/<the page's stem>/`, if there is one. Blocks share files and nothing else: no variable, and no `cd`.

- A block of any language whose first line is `# name.ext` is written as that file. Only Python and TOML keep that line.
- A `text` block right after a command is a piece of what it prints, on standard output and error together. `...` skips
  any text, the amount of white space does not count, and neither does a figure in seconds, such as `0.4 s`.

A comment on the line before a block changes how it is taken:

    <!-- not run: it needs a cluster -->   the block is left out, for that reason
    <!-- exits 2 -->                       the block's last command must end with that status, instead of 0
    <!-- output -->                        this text block is more of what the last command printed, after some prose
    <!-- figures vary -->                  no figure of this text block is compared, as after a run with a time limit

A tutorial that goes on from another says `<!-- files from: variant.md -->`, and then starts with that page's files.

To see all that a page's examples print, with their times: `python tests/support/manual.py docs/PAGE.md [FOLDER]`.
"""

from __future__ import annotations

import re
import shlex
import shutil
import sys
import tempfile
import textwrap
import time
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from launcher import Launcher

ROOT = Path(__file__).parents[2]
DOCS = ROOT / "docs"

_BLOCK = re.compile(
    r"(?P<comments>(?:^ *<!--[^\n]*-->\n+)*)^(?P<indent> *)```(?P<language>\w*)[^\n]*\n(?P<code>.*?)^(?P=indent)```$",
    re.DOTALL | re.MULTILINE,
)
_FIGURE = r"[-+]?\d+(?:[,.]\d+)*"
_SECONDS = _FIGURE + r"(?= (?:s|ms|seconds?)\b)"
_NEEDS_ONE_SHELL = re.compile(r"<<|^\s*(cd|export|source|\.|for|while|if|\w+=\S*)(\s|$)|[|&]\s*$", re.MULTILINE)


@dataclass
class Block:
    """A fenced block of a page. One that runs also holds the text blocks that show its output."""

    line: int
    language: str
    code: str
    comments: str
    outputs: list[Block] = field(default_factory=list)

    @property
    def file(self) -> str | None:
        named = re.match(r"# (\S+\.\w+)\n", self.code)
        return named[1] if named else None

    @property
    def is_command(self) -> bool:
        return self.language in ("sh", "python") and not self.file

    @property
    def is_left_out(self) -> bool:
        return bool(re.search(r"<!-- not run: \w", self.comments))

    @property
    def status(self) -> int:
        stated = re.search(r"<!-- exits (\d+)", self.comments)
        return int(stated[1]) if stated else 0


def pages() -> list[Path]:
    return [ROOT / "README.md", *sorted(DOCS.rglob("*.md"))]


def blocks(page: Path) -> list[Block]:
    """The page's files and commands, without those that it leaves out."""
    text = page.read_text(encoding="utf-8")
    found: list[Block] = []
    command, end_of_command = None, None
    for match in _BLOCK.finditer(text):
        line = text.count("\n", 0, match.start("code"))
        block = Block(line, match["language"], textwrap.dedent(match["code"]), match["comments"])
        follows_command = end_of_command is not None and not text[end_of_command : match.start()].strip()
        if block.is_command:
            command, end_of_command = block, match.end()
            found.append(block)
        elif block.file:
            found.append(block)
        elif block.language == "text" and (follows_command or "<!-- output" in block.comments):
            assert command, f"{page.name}, line {line}: no command comes before this output"
            command.outputs.append(block)
    return [block for block in found if not block.is_left_out]


def write_files(page: Path, folder: Path) -> None:
    """Write the page's files, and run nothing."""
    for block in blocks(page):
        if block.file:
            _write(block, folder / block.file)


def follow(page: Path, folder: Path, launcher: Launcher) -> Iterator[tuple[Block, str, list[str]]]:
    """Do what the page says. Give each command, what it printed, and how that differs from the page."""
    examples = DOCS / "examples" / page.stem
    if examples.is_dir():
        shutil.copytree(examples, folder, dirs_exist_ok=True)
    for earlier in re.findall(r"^<!-- files from: (\S+) -->$", page.read_text(encoding="utf-8"), re.MULTILINE):
        write_files(page.parent / earlier, folder)
    for block in blocks(page):
        if block.file:
            _write(block, folder / block.file)
            continue
        printed, faults = _run(block, folder, launcher)
        for output in block.outputs:
            missing = first_difference(output.code, printed, figures="<!-- figures vary" not in output.comments)
            if missing:
                faults.append(f"The output at line {output.line} shows what was not printed there: {missing}")
        yield block, printed, faults


def first_difference(shown: str, printed: str, *, figures: bool = True) -> str | None:
    """The first line of `shown` that does not follow in `printed`, or None if all of it does."""

    def tidy(text: str) -> str:
        return re.sub(_SECONDS if figures else _FIGURE, "#", " ".join(text.split()))

    def is_printed(text: str) -> bool:
        pieces = [re.escape(piece.strip()) for piece in tidy(text).split("...")]
        no_part_of_a_word = r"(?<!\w)", r"(?!\w|[,.]\d)"
        return bool(re.search(".*?".join(pieces).join(no_part_of_a_word), tidy(printed)))

    if is_printed(shown):
        return None
    lines = shown.splitlines()
    return next(line for count, line in enumerate(lines, 1) if not is_printed("\n".join(lines[:count])))


def _write(block: Block, path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    keeps_its_name = path.suffix in (".py", ".toml")
    path.write_text(block.code if keeps_its_name else block.code.partition("\n")[2], encoding="utf-8")


def _run(block: Block, folder: Path, launcher: Launcher) -> tuple[str, list[str]]:
    commands = [["python", "-c", block.code]] if block.language == "python" else _shell_commands(block.code)
    printed = ""
    for command in commands:
        status, output = launcher.run(command, folder)
        printed += output
        expected = block.status if command is commands[-1] else 0
        if status != expected:
            return printed, [f"The exit status was {status}, not {expected}."]
    return printed, []


def _shell_commands(code: str) -> list[list[str]]:
    """A plain call of evo-wh needs no shell, and so starts from the launcher's warm process."""
    if _NEEDS_ONE_SHELL.search(code):
        return [["bash", "-ec", code]]
    commands = []
    for line in code.replace("\\\n", "").splitlines():
        unquoted = re.sub(r"'[^']*'|\"[^\"$`]*\"|(^|\s)#.*", " ", line)
        if line.startswith("evo-wh ") and not re.search(r"[|&;<>$`*?~(){}]", unquoted):
            commands.append(shlex.split(line, comments=True))
        elif unquoted.strip():
            commands.append(["bash", "-ec", line])
    return commands


def _show(page: Path, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    with Launcher() as launcher:
        began = time.monotonic()
        for block, printed, faults in follow(page, folder, launcher):
            print(f"=== line {block.line}, {time.monotonic() - began:.1f} s: {block.code.splitlines()[0]}")
            print(printed, *(f"FAULT: {fault}\n" for fault in faults), sep="")
            began = time.monotonic()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        _show(Path(sys.argv[1]), Path(sys.argv[2] if sys.argv[2:] else scratch).resolve())
