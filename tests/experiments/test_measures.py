"""Studies that measure from best known values, and by hypervolume."""

from pathlib import Path

import numpy as np
import pytest
from samples import write

from evo_wh import InputError, experiments
from evo_wh.experiments._studies import best_known
from evo_wh.experiments._studies.hypervolume import hypervolumes

STUDY = {
    "problem": "batching",
    "instances": [{"name": "day", "generate": {"orders": 12}, "count": 3}],
    "variants": {"savings": "savings", "iga": {"base": "iga", "population": 6}},
    "seeds": 2,
    "generations": 2,
}


def test_gaps_are_from_the_best_known_and_records_are_listed_with_no_new_run():
    runs = experiments.run(STUDY, "out").tables["runs"]
    least = {
        name: min(row["objective"] for row in runs if row["instance"] == name) for name in runs.columns["instance"]
    }
    known = {"day #1": least["day #1"] - 100, "day #2": least["day #2"] + 1}
    findings = experiments.run(STUDY | {"best_known": known, "within": 10}, "out")
    for row in findings.tables["runs"]:
        assert row["gap"] == pytest.approx(100 * (row["objective"] / (least | known)[row["instance"]] - 1))
    assert [row[:3] for row in findings.tables["new_records"].rows()] == [("day #2", known["day #2"], least["day #2"])]
    assert findings.new == 0
    assert any("no value for day #3" in note for note in findings.notes)
    assert "within 10% of the best known" in Path("out/report.html").read_text()


def test_a_table_names_instances_by_the_end_of_their_path():
    write("known.csv", "file;best known\na/x.txt;10,5\nb/x;20\ny.txt;30\n")
    found = best_known.read("known.csv", Path(), {f"data/{name}.txt": {} for name in ("a/x", "b/x", "y", "z")})
    assert found.values == {"data/a/x.txt": 10.5, "data/b/x.txt": 20, "data/y.txt": 30}


@pytest.mark.parametrize(
    ("rows", "error"), [("x,1", "x may mean a/x.txt"), ("a/x,1\na/x,2", "several values"), ("y,1", "no row fits")]
)
def test_a_table_that_leaves_a_doubt_is_refused(rows, error):
    write("known.csv", f"instance,value\n{rows}\n")
    with pytest.raises(InputError, match=error):
        best_known.read("known.csv", Path(), {"a/x.txt": {}, "b/x.txt": {}})


def test_a_column_named_like_an_option_chooses_the_row_and_a_rounded_value_is_not_beaten():
    study = STUDY | {"instances": [{"name": "day", "generate": {"orders": 8}}], "variants": ["savings"], "seeds": 1}
    study["options"] = {"routing": "return", "end_gap": 1.535}
    (length,) = experiments.run(study, "out").tables["runs"].columns["objective"]
    assert length == pytest.approx(1677.68)
    write("known.csv", f"instance,routing,value\nday,s-shape,1\nday,return,{length + 0.004:.3f}\n")
    assert len(experiments.run(study | {"best_known": "known.csv"}, "out").tables["new_records"]) == 1
    assert len(experiments.run(study | {"best_known": {"day": 1678}}, "out").tables["new_records"]) == 0


def test_hypervolumes_worked_on_paper():
    """Scaled, the fronts are (0, 1) and (1, 0); and (0.5, 0.25)."""
    found = hypervolumes([np.array([[100.0, 9], [300, 1]]), np.array([[200.0, 3]])])
    assert found == pytest.approx([1.1 * 0.1 + 0.1 * 1.0, 0.6 * 0.85])
    assert hypervolumes([np.array([[5.0, 5]])]) == pytest.approx([1.21])


def test_a_study_with_a_front_ranks_by_hypervolume():
    study = {"problem": "sites", "instances": [{"generate": {"sites": 12, "customers": 40}}], "front": "open_sites"}
    study |= {"variants": ["default", "greedy"], "seeds": 1, "generations": 5}
    findings = experiments.run(study, "out")
    evolved, single = findings.tables["runs"]
    assert evolved["front_plans"] > single["front_plans"] == 1
    assert (evolved["gap"], single["gap"]) == (
        0,
        pytest.approx(100 * (1 - single["hypervolume"] / evolved["hypervolume"])),
    )
    assert experiments.run(study, "out").new == 0
    assert experiments.run(study | {"front": "fixed_cost"}, "out").new == 1
    with pytest.raises(InputError, match="no metric 'sites'"):
        experiments.run(study | {"front": "sites"}, "other")
    assert not Path("other").exists()
