"""Pickers and late orders in the files, the summary and the report, on cases worked on paper."""

import base64
import json
import pickle
import re
from pathlib import Path
from xml.etree import ElementTree

import pytest
from samples import read, write

import evo_wh
from evo_wh import InputError, testing

# An order in cell c walks 2c. With the flags below, A takes 60 + 20 + 20 = 100 s, B 60 + 40 + 20 = 120 s, and C 180 s.
LINES = """order,sku,qty,aisle,cell,due,ready
A,K1,2,1,10,06:02,
B,K2,2,1,20,06:03,
C,K3,2,1,50,06:20,06:10
"""
FLAGS = "batching lines.csv --capacity 2 --end-gap 1 --speed 1 --pick-time 10 --setup-time 60 --shift-start 06:00"
OPTIONS = {"capacity": 2, "end_gap": 1, "speed": 1, "pick_time": 10, "setup_time": 60, "shift_start": "06:00"}
SOLVE = f"solve {FLAGS} --variant gga --generations 2 --out out"


@pytest.fixture(autouse=True)
def _lines(tmp_path):
    write(tmp_path / "lines.csv", LINES)


def load(pickers, **options):
    return evo_wh.load("batching", "lines.csv", pickers=pickers, **OPTIONS | options)


def plan(*rows, names="batch,order,picker,sequence"):
    return [dict(zip(names.split(","), row.split(","), strict=True)) for row in rows]


def column(file, name):
    return [row[name] for row in read(file)]


def test_a_late_plan_is_written_whole_and_one_more_picker_mends_it(cli):
    status, out, _ = cli(f"{SOLVE} --pickers 1")
    assert status == 3
    assert "The plan has 1 order late, by 40 s:" in out
    assert "Order B is 40 s late: it is due at 06:03, and batch 2 ends at 06:03:40." in out
    assert "One more picker is likely to help: a trial with 2 pickers has no order late." in out
    assert "Not everything" not in out + Path("out/report.html").read_text()
    assert Path("out/plan.csv").read_text().split() == [
        *("batch,order,part,picker,sequence", "1,A,1,1,1", "2,B,1,1,2", "3,C,1,1,3")
    ]
    times = [[float(row[name]) for name in ("start", "end", "time")] for row in read("out/batches.csv")]
    assert times == [[0, 100, 100], [100, 220, 120], [600, 780, 180]]
    assert column("out/batches.csv", "end_clock") == ["06:01:40", "06:03:40", "06:13:00"]
    [late] = read("out/late.csv")
    assert (late["order"], float(late["lateness"]), late["on_time_alone"]) == ("B", 40, "yes")
    result = json.loads(Path("out/result.json").read_text())
    assert [result["metrics"][name] for name in ("makespan", "late_orders", "lateness")] == [780, 1, 40]
    assert result["baselines"]["single"] == 160

    for file in ("plan.csv", "plan.xlsx"):
        status, out, _ = cli(f"score {FLAGS} --pickers 1 --json --plan out/{file}")
        scored = json.loads(out)
        assert status == 3
        assert all(scored[name] == result[name] for name in ("objective", "metrics", "violations"))

    Path("late-plan.csv").write_text(Path("out/plan.csv").read_text())
    assert cli(f"{SOLVE} --pickers 1 --start late-plan.csv --no-report")[0] == 3
    assert cli(f"{SOLVE} --pickers 2 --no-report")[0] == 0
    assert not Path("out/late.csv").exists()


@pytest.mark.parametrize(
    ("changes", "advice", "alone"),
    [
        ({"06:20": "06:12"}, "One more picker would not help", ["no"]),
        ({"06:20": "05:00", "06:03": "06:03:30"}, "not likely to help much", ["no", "yes"]),
        ({"C,K3,2": "C,K3,4", "06:20": "06:14", "06:03": "07:00"}, "2 pickers has no order late", ["no"]),
    ],
)
def test_the_advice_on_one_more_picker(changes, advice, alone):
    text = LINES.replace("06:03", "06:04") if len(changes) == 1 else LINES
    for old, new in changes.items():
        text = text.replace(old, new)
    write("lines.csv", text)
    result = evo_wh.solve(load(1), "single")
    assert advice in result.problem.advice_on(result.solution)[0]
    assert result.tables["late"].columns["on_time_alone"] == alone


def test_the_trial_with_one_more_picker_splits_a_late_cart():
    write("lines.csv", LINES.replace("06:03", "06:02").replace("C,K3,2", "C,K3,4"))
    result = evo_wh.solve(load(1, capacity=4), "next-fit")
    assert result.metrics["lateness"] == 2 * 20
    assert "2 pickers has no order late" in result.problem.advice_on(result.solution)[0]


def test_the_objective_may_be_time_without_pickers():
    problem = load(None, shift_start=None, objective="time", capacity=4)
    result = evo_wh.solve(problem, "gga", generations=2)
    assert (result.objective, result.metrics["total_length"]) == (100 + 200, 20 + 100)
    assert result.tables["batches"].columns["time"] == [100, 200]
    assert problem.objective_of(120 + 2 * problem.cart_cost) == 300
    assert list(result.plan.columns) == ["batch", "order", "part"]


@pytest.mark.parametrize("options", [{"pickers": 2}, {"objective": "time"}, {"setup_time": 5}, {"shift_start": "6:00"}])
def test_an_option_that_needs_another(options):
    with pytest.raises(InputError, match=r"--speed|--pickers"):
        evo_wh.load("batching", "lines.csv", capacity=2, **options)


@pytest.mark.parametrize(
    ("rows", "lateness", "makespan"),
    [
        (("x,A,Ann,1", "y,B,Bob,1", "z,C,ANN,2"), 0, 780),
        (("x,A,1,2", "y,B,1,1", "z,C,2,1"), 100, 780),
        (("x,A,1041,20", "y,B,1077,5", "z,C,1041,10"), 760, 880),
    ],
)
def test_a_users_plan_keeps_its_pickers_and_sequence(rows, lateness, makespan):
    scored = evo_wh.score(load(2), plan(*rows))
    assert (scored.metrics["lateness"], scored.metrics["makespan"]) == (lateness, makespan)
    assert len(scored.violations) == scored.metrics["late_orders"] == bool(lateness)


@pytest.mark.parametrize(
    ("rows", "fault"),
    [
        (("x,A,1,1", "y,B,2,1", "z,C,3,1"), "has 3 pickers (1, 2, 3), and --pickers is 2"),
        (("x,A,1,1", "y,B,3,1", "z,C,1,2"), "There is no picker 3"),
        (("x,A,1,1", "y,B,2,1", "z,C,1,1"), "Picker 1 has batches x and z at once"),
        (("x,A,1,1", "y,B,2,1", "z,C,1,"), "row 3: batch z has no sequence number"),
        (("x,A,1,1", "y,B,,1", "z,C,1,2"), "row 2: batch y has no picker"),
        (("x,A,1,1", "x,B,2,1", "z,C,1,2"), "row 2: batch x has 2 pickers: 1, 2"),
        (("x,A,1,1", "x,B,1,3", "z,C,1,2"), "batch x has 2 sequence numbers: 1, 3"),
        (("x,A,1,1", "z,C,1,2"), "Order B is in no batch"),
        (("x,Q,1,1",), "the input has no order Q"),
    ],
)
def test_faults_of_pickers_and_sequence(rows, fault):
    problem = load(2, capacity=4)
    assert fault in evo_wh.score(problem, plan(*rows)).violations[0]
    with pytest.raises(InputError, match="breaks a rule"):
        evo_wh.solve(problem, "gga", generations=1, start=plan(*rows))


def test_a_plan_without_pickers_or_sequence():
    bare = evo_wh.score(load(2), plan("z,C", "y,B", "x,A", names="batch,order"))
    assert bare.feasible
    assert "no column 'picker'" in bare.notices[0]
    in_rows = evo_wh.score(load(2), plan("y,B,Ann", "x,A,Ann", "z,C,Bob", names="batch,order,picker"))
    assert in_rows.metrics["lateness"] == 100
    assert "order of the rows" in in_rows.notices[0]


def test_todays_pickers_are_kept_and_their_lateness_is_shown(cli):
    write("today.csv", "order,cart,picker,sequence\nA,x,<b>Ann,2\nB,y,<b>Ann,1\nC,z,Bob,1\n")
    status, out, _ = cli(f"{SOLVE} --pickers 2 --objective time --current today.csv --no-report")
    assert status == 0
    assert "both bring the total time to 400 s; today's plan has 1 order late, by 1 min 40 s." in out

    assert cli(f"solve {FLAGS} --pickers 2 --current today.csv --variant current --out out")[0] == 3
    page = Path("out/report.html").read_text()
    assert "<b>Ann" not in page
    chart = ElementTree.fromstring(base64.b64decode(re.search(r'alt="The shift" src="[^,]*,([^"]*)', page)[1]))
    assert {"<b>Ann", "Bob", "due 06:02", "due 06:03", "due 06:20"} <= set(chart.itertext())
    assert re.findall(r"<h3>[^<]*Ann, cart (\d): batch (\d)", page) == [("1", "2"), ("2", "1")]
    assert column("out/picker_lists.csv", "batch") == column("out/pick_lists.csv", "batch") == ["2", "1", "3"]


def test_a_late_run_resumes():
    problem = load(1)
    whole = evo_wh.solve(problem, "gga", generations=4)
    evo_wh.solve(problem, "gga", generations=4, checkpoint="kept", callbacks=[lambda run: run.generation == 2])
    resumed = evo_wh.solve(problem, "gga", generations=4, checkpoint="kept", resume=True)
    assert (resumed.plan, resumed.violations) == (whole.plan, whole.violations)
    with pytest.raises(InputError, match="shift_start was 06:00 and is 05:00"):
        evo_wh.solve(load(1, shift_start="05:00"), "gga", generations=4, checkpoint="kept", resume=True)


def test_the_shift_is_read_only_on_a_worker_too():
    shift = pickle.loads(pickle.dumps(load(2))).shift
    assert not any(array.flags.writeable for array in (shift.due, shift.ready, shift.pick_seconds, shift.order))


@pytest.mark.parametrize("settings", [{}, {"cross_aisles": "22", "pickers": 3}])
def test_a_generated_day_can_be_picked_on_time(settings):
    """By the plain plan that its times come from."""
    problem = testing.example("batching", orders=40, departures=3, **settings)
    shift, rows, cart = problem.shift, [], []
    free, carts = [0.0] * shift.pickers, []
    for part in sorted(range(40), key=shift.due.__getitem__):
        if not cart or shift.due[part] != shift.due[cart[0]] or not problem.fits([*cart, part]):
            carts.append(cart := [])
        cart.append(part)
    for number, cart in enumerate(carts):
        picker = free.index(min(free))
        start = max(free[picker], *shift.ready[cart])
        free[picker] = start + 120 + problem.tour_length(cart) + shift.pick_seconds[cart].sum()
        rows += [f"{number},O{part + 1:04},{picker + 1},{number}" for part in cart]
    scored = evo_wh.score(problem, plan(*rows))
    assert len(set(shift.due)) == 3
    assert shift.ready.any()
    assert (scored.violations, scored.metrics["makespan"]) == ([], pytest.approx(max(free)))
