"""What a notebook shows."""

import sys
from html.parser import HTMLParser
from types import SimpleNamespace

import pytest

import evo_wh
from evo_wh import Table, experiments

NASTY = '<script>alert("&")</script>'
TAGS = {"div", "p", "ul", "li", "details", "summary", "table", "thead", "tbody", "tr", "th", "td"}
STUDY = {"problem": "sites", "instances": [{"generate": {"sites": 4, "customers": 5}}], "variants": {NASTY: "paper"}}


class Shown(HTMLParser):
    """The tags and the texts of a thing's HTML."""

    def __init__(self, thing):
        super().__init__()
        self.tags, self.texts = [], []
        self.feed(thing._repr_html_())

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)

    def handle_data(self, data):
        self.texts.append(data)


@pytest.fixture
def problem():
    sites = {"site": [NASTY, "B"], "fixed_cost": [1, 9], NASTY: [0, 0]}
    return evo_wh.load("sites", sites, {"customer": [NASTY, "d"], "site": [NASTY] * 2, "cost": [2, 3]})


@pytest.fixture
def outputs(monkeypatch):
    """A stand-in for IPython's kernel. It gives, for each output, all that it has shown."""
    found = []

    def display(content, *, raw, display_id):
        found.append(own := [content["text/plain"]])
        return SimpleNamespace(update=lambda content, raw: own.append(content["text/plain"]))

    monkeypatch.setitem(sys.modules, "IPython", SimpleNamespace(get_ipython=lambda: SimpleNamespace(kernel=None)))
    monkeypatch.setitem(sys.modules, "IPython.display", SimpleNamespace(display=display))
    return found


def test_users_text_stays_text_and_no_style_leaks(problem):
    result = evo_wh.solve(problem, "greedy")
    score = evo_wh.score(problem, [{"customer": "d", "site": NASTY}])
    for thing in (problem, result, result.plan, score, experiments.run(STUDY, "out", quick=True)):
        shown = Shown(thing)
        assert set(shown.tags) <= TAGS
        assert any(NASTY in text for text in shown.texts), type(thing)
    assert Shown(result).texts[0] == result.summary
    assert "warehouses that the plan uses" in Shown(score).texts


def test_a_long_table_is_cut_with_a_count():
    shown = Shown(Table({"n": range(12_345), "name": ["\udc80"] * 12_345}))
    assert (shown.tags.count("tr"), shown.texts[-1]) == (21, "The first 20 of 12,345 rows.")
    assert shown.texts[2:4] == ["0", "?"]
    assert Shown(Table({"n": []})).texts == ["n", "No rows."]


def test_a_search_shows_one_bar_and_takes_it_away(problem, outputs):
    evo_wh.solve(problem, "paper", generations=2)
    ((first, second, *_, last),) = outputs
    assert (first.startswith("sites: starting"), second.startswith("sites: generation 0"), last) == (True, True, "")


def test_a_study_shows_one_bar_unless_the_caller_follows_it(outputs):
    experiments.run(STUDY, "one", quick=True)
    ((_, second, *_),) = outputs
    assert second.startswith("runs: 0 of 1")
    counts = []
    experiments.run(STUDY, "two", quick=True, progress=lambda *done_of: counts.append(done_of))
    assert (len(outputs), counts) == (1, [(0, 1), (1, 1)])


def test_a_script_shows_nothing_even_if_it_has_imported_ipython(problem, outputs, capsys):
    sys.modules["IPython"].get_ipython = lambda: None
    evo_wh.solve(problem, "paper", generations=2)
    assert (outputs, *capsys.readouterr()) == ([], "", "")
