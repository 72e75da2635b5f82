"""Stock that must not ship, and the rotations among the stock that may."""

import datetime as dt
import itertools
from collections import Counter

import numpy as np
import pytest
from samples import read, write

import evo_wh

from .rack_house import ARRIVALS, STOCK, distances, house, load

DAY = "2025-01-20"
RETRIEVE = "solve retrieval house order.csv --generations 2 --no-report"


def stock(header, *cells):
    """Pallets p1, p2 and so on of nails, the oldest first."""
    rows = (f"p{at},nail,s{at},1,1,1,2024-01-0{at},{cell}\n" for at, cell in enumerate(cells, 1))
    return f"{STOCK},{header}\n" + "".join(rows)


def taken(problem):
    return sorted(evo_wh.solve(problem, "oldest").plan.columns["pallet"])


def mixed(seed):
    """A small warehouse in which some pallets are blocked and some expired, and what may ship."""
    rng = np.random.default_rng(seed)
    files = evo_wh.generate("retrieval", seed=seed, areas=12, levels=2, products=2, occupancy=0.5, pallets=3)
    rows = [
        {
            **row,
            "stored": f"2024-01-0{rng.integers(1, 6)}",
            "expires": f"2025-01-{rng.integers(18, 26)}",
            "Stock Status": str(rng.choice(["", "Released", "BLOCKED"])),
        }
        for row in files["stock.csv"]
    ]
    files["stock.csv"] = rows
    return files, [row for row in rows if row["Stock Status"] != "BLOCKED" and row["expires"] >= DAY]


def brute_force(files, free, rotation):
    """The cost of every plan that keeps the rules and takes as many pallets as can be had."""
    between, date = distances(files), "expires" if rotation == "fefo" else "stored"
    have = Counter(row["product"] for row in free)
    due = Counter(dict(files["order.csv"].rows())) & have

    def before(one, other):
        earlier = one[date] > other[date] if rotation == "lifo" else one[date] < other[date]
        return one["product"] == other["product"] and earlier

    costs = {}
    for rows in itertools.permutations(free, due.total()):
        if Counter(row["product"] for row in rows) != due:
            continue
        cost = sum(between(a, b) for a, b in itertools.pairwise([*(row["shelf"] for row in rows), None]))
        if rotation == "soft":
            cost += sum(1 + len({each[date] for each in free if before(each, row)}) for row in rows) / len(rows)
        elif any(before(left, row) for row in rows for left in free if left not in rows):
            continue
        costs[tuple(row["pallet"] for row in rows)] = cost
    return costs


@pytest.mark.parametrize("rotation", ["soft", "fifo", "fefo", "lifo"])
@pytest.mark.parametrize("seed", range(6))
def test_every_method_and_score_agree_with_brute_force(monkeypatch, seed, rotation):
    files, free = mixed(seed)
    costs = brute_force(files, free, rotation)
    problem = evo_wh.load("retrieval", files, files["order.csv"], rotation=rotation, date=DAY)
    complete = len(next(iter(costs))) == 3
    for variant in ("default", "exact", "oldest", "paper"):
        result = evo_wh.solve(problem, variant, generations=5)
        plan = tuple(result.plan.columns["pallet"])
        assert set(plan) <= {row["pallet"] for row in free}
        assert len(plan) + len(result.tables["unplaced"]) == 3
        assert len(plan) + len(result.tables["stock"]) == len(files["stock.csv"])
        if variant != "paper" or result.feasible:
            assert (result.objective, result.feasible) == (pytest.approx(costs[plan]), complete)
        if variant in ("default", "exact"):
            assert result.objective == pytest.approx(min(costs.values()))
    assert problem.bound() == (pytest.approx(min(costs.values())) if complete else None)

    for plan in list(itertools.combinations([row["pallet"] for row in files["stock.csv"]], 3))[::9]:
        assert evo_wh.score(problem, {"pallet": plan}).feasible == (plan in costs)

    monkeypatch.setattr("evo_wh.problems._racks.routes.MOST_EXACT", 0)
    searched = evo_wh.load("retrieval", files, files["order.csv"], rotation=rotation, date=DAY)
    assert evo_wh.solve(searched, generations=3).objective == pytest.approx(min(costs.values()))


@pytest.mark.parametrize(
    ("header", "held", "free"),
    [
        ("status", "QUARANTINE", "Available"),
        ("Quality Status", "not ok", "OK"),
        ("QC_STATE", "n/a", ""),
        ("Qualitätsstatus", "gesperrt", "frei verwendbar"),
        ("Statut qualité", "Bloqué", "LIBERE"),
        ("Estado", "cuarentena", "Libre utilización"),
        ("Stock Category", "Q", ""),
        ("Stock Type", "B6", "Unrestricted-Use"),
        ("Blocked", "X", "no"),
        ("On Hold", "1", "0"),
        ("Released", "No", "Yes"),
        ("Status,Quality Status", "ok,damaged", "ok,passed"),
    ],
)
def test_a_status_holds_a_pallet_back(header, held, free):
    house("product,quantity\nnail,1\n", stock=stock(header, held, free))
    problem = load("retrieval", rotation="fifo")
    assert taken(problem) == ["p2"]
    assert [notice[:23] for notice in problem.notices] == ["Held back 1 pallet (p1)"]
    assert taken(load("retrieval", rotation="fifo", ship_status=f"spare, {held.lower()}")) == ["p1"]


def test_what_is_missing_is_listed_with_its_reason(cli):
    cells = ("hold,2030-01-01", ",2025-01-19 23:00", f",{DAY}", "hold,")
    house("product,quantity\nnail,5\n", stock=stock("status,expires", *cells))
    assert cli(f"{RETRIEVE} --date {DAY} --out out")[0] == 3
    assert [row["pallet"] for row in read("out/plan.csv")] == ["p3"]
    missing = [(row["pallet"], row["rule"]) for row in read("out/unplaced.csv")]
    assert missing == [("p1", "status"), ("p2", "expired"), ("p4", "status"), ("", "stock")]
    assert [row["status"] for row in read("out/stock.csv")] == ["hold", "", "hold"]


@pytest.mark.parametrize("variant", ["default", "paper", "oldest", "exact"])
def test_nothing_ships_if_all_is_held(variant):
    house("product,quantity\nnail,1\n", stock=stock("status", "hold"))
    result = evo_wh.solve(load("retrieval"), variant, generations=2)
    assert (len(result.plan), result.feasible, result.tables["unplaced"].columns["rule"]) == (0, False, ["status"])


@pytest.mark.parametrize(("cells", "reason"), [("hold,", "has 'hold' under 'status'"), (",2020-02", "on 2020-02-29")])
def test_a_plan_that_ships_such_a_pallet_breaks_a_rule(cli, cells, reason):
    house("product,quantity\nnail,1\n", stock=stock("status,expires", cells, ","))
    write("mine.csv", "pallet\np1\n")
    status, out, _ = cli("score retrieval house order.csv --date today --plan mine.csv")
    assert (status, "p1 must not ship" in out, reason in out) == (3, True, True)
    status, _, err = cli(f"{RETRIEVE} --date today --start mine.csv --out out")
    assert (status, reason in err) == (2, True)


def test_without_a_date_the_chosen_pallets_that_have_expired_are_named():
    today = dt.date.today()
    house("product,quantity\nnail,2\n", stock=stock("expires", "2020-03-01", today, "2020-03-01"))
    problem = load("retrieval", rotation="fifo")
    (caution,) = problem.cautions(evo_wh.solve(problem, "exact").solution)
    assert "1 pallet past the expiry date today: p1 (2020-03-01)." in caution
    dated = load("retrieval", rotation="fifo", date="today")
    assert (taken(dated), dated.options["date"]) == (["p2"], str(today))


@pytest.mark.parametrize(
    ("own", "theirs", "flags"),
    [
        ("status", "Status", ""),
        ("Stock Status", "Qualitätsstatus", ""),
        ("Stock Status", "Verdict", "--column status=Verdict"),
        ("Verdict", "Verdict", "--column status=Verdict"),
    ],
)
def test_a_hold_and_a_lot_last_from_run_to_run(cli, own, theirs, flags):
    arrivals = f"{ARRIVALS},{theirs},LOT\na,nail,1,1,1,hold,007\nb,nail,1,1,1,ok,008\n"
    house(arrivals, stock=stock(f"{own},Lot", "hold,001"))
    assert cli(f"solve putaway house order.csv --generations 2 --no-report --out one {flags}")[0] == 0
    rows = read("one/stock.csv")
    assert ([row["Lot"] for row in rows], rows[0][own]) == (["001", "007", "008"], "hold")
    write("order.csv", "product,quantity\nnail,3\n")
    assert cli(f"{RETRIEVE} --stock one/stock.csv --out two {flags}")[0] == 3
    assert [row["pallet"] for row in read("two/plan.csv")] == ["b"]
    assert taken(load("retrieval", stock="two/stock.csv")) == []
    assert taken(load("retrieval", stock="one/plan.xlsx")) == ["b"]


def test_missing_expiry_dates_come_from_a_second_column():
    house("product,quantity\nnail,2\n", stock=stock("expires,Expiration Date", ",2020-01-01", "2099-01-01,"))
    assert taken(load("retrieval", date=DAY)) == ["p2"]


def test_an_expiry_column_that_cannot_be_read_is_refused_only_where_it_is_needed():
    house("product,quantity\nnail,1\n", stock=stock("Use By", "see label"))
    problem = load("retrieval")
    assert "'Use By' is only passed on" in problem.notices[0]
    assert problem.stock(np.array([], int)).columns["Use By"] == ["see label"]
    with pytest.raises(evo_wh.InputError, match="'see label' is not a date"):
        load("retrieval", date=DAY)


def test_dates_in_doubt_are_not_rewritten():
    house("product,quantity\nnail,1\n", stock=stock("expires", "28-01-10", "27-06-30", "29-03-11"))
    unsure = load("retrieval", rotation="fefo")
    assert any("--date-order ymd" in notice for notice in unsure.notices)
    assert evo_wh.solve(unsure, "exact").tables["stock"].columns["expires"] == ["27-06-30", "29-03-11"]
    settled = evo_wh.solve(load("retrieval", rotation="fefo", date_order="ymd"), "exact")
    assert settled.tables["stock"].columns["expires"] == ["2028-01-10", "2029-03-11"]
