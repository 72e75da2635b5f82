"""Every example of the manual runs, and prints what its page shows. `support/manual.py` has the convention."""

import re

import manual
import pytest
from launcher import Launcher
from samples import write

PAGES = [page for page in manual.pages() if manual.blocks(page)]


@pytest.fixture(scope="module")
def launcher():
    with Launcher() as started:
        yield started


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(manual.ROOT).as_posix())
def test_the_examples_run(page, launcher, tmp_path):
    for block, printed, faults in manual.follow(page, tmp_path, launcher):
        if faults:
            place = f"{page.relative_to(manual.ROOT)}, line {block.line}:"
            pytest.fail("\n".join([place, block.code, *faults, "It printed:", printed]), pytrace=False)


@pytest.mark.parametrize(
    ("shown", "missing"),
    [
        ("length   4,623\nmade in 12.5 s", None),
        ("Read ...\n...\nWrote plan.csv", None),
        ("length 4,624\nmade", "length 4,624"),
        ("length 4", "length 4"),
        ("Read a.csv\nmade in 1 s", "made in 1 s"),
        ("Wrote\n...\nRead", "Read"),
    ],
)
def test_output_is_compared_but_for_gaps_spaces_and_seconds(shown, missing):
    assert manual.first_difference(shown, "Read a.csv\n  length 4,623\nmade in 0.1 s\nWrote plan.csv\n") == missing


def test_a_page_that_is_wrong_is_found_out(launcher, tmp_path):
    parts = [
        "```csv\n# in/a.csv\nx,7\n```",
        "```sh\ncat in/a.csv\n```\n\n<!-- figures vary -->\n```text\nx,8\n```",
        "<!-- not run: it would fail -->\n```sh\nfalse\n```\n\n```text\nnever\n```",
        "<!-- exits 2 -->\n```sh\nevo-wh slove\n```\n\nIt says:\n\n<!-- output -->\n```text\nAll is well\n```",
        "```sh\nfalse\ntrue\n```",
        "```python\nraise KeyError\n```",
    ]
    write("page.md", "\n\n".join(parts))
    followed = manual.follow(tmp_path / "page.md", tmp_path, launcher)
    assert [len(faults) for _, _, faults in followed] == [0, 1, 1, 1]


def test_no_example_escapes_under_another_name_for_its_language():
    other_names = re.compile(r"^ *```(bash|shell|console|py|python3|pycon)$", re.MULTILINE)
    assert [page.name for page in manual.pages() if other_names.search(page.read_text(encoding="utf-8"))] == []
