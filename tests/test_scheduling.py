import pickle
from fractions import Fraction

import numpy as np
import pandas as pd
import polars as pl
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from oracles import Programme
from scipy.optimize import linprog

from problems import InfeasibleError, schedule
from tropical import TropicalError
from tropical.solving import CommonUnit

CRITERIA = ["finish", "span", "start spread", "finish spread"]
SIZE = 5
task = st.integers(0, SIZE - 1)
link = st.tuples(
    task,
    task,
    st.sampled_from(["FS", "SS", "FF", "SF"]),
    st.none() | st.integers(-6, 2),
    st.none() | st.integers(2, 9),
)
projects = st.tuples(
    st.lists(st.integers(0, 5), min_size=SIZE, max_size=SIZE),
    st.lists(link, max_size=5),
    st.dictionaries(task, st.integers(-2, 9), max_size=3),
    st.dictionaries(task, st.integers(5, 20), max_size=2),
)
UNITS = {
    "whole": lambda k: k,
    "tenths": lambda k: k / 10,
    "computed": lambda k: k * np.pi,
    "thirds": lambda k: Fraction(k, 3),
    "long": lambda k: k * Fraction(10**20 + 1, 10**20),
}


def by_linprog(durations, links, release, deadline, criterion):
    """The minimum, the earliest and the latest starts. The last two unknowns enclose the criterion."""
    unit, rows = np.eye(SIZE + 2), []
    for i, j, kind, least, most in links:
        shift = (kind[1] == "F") * durations[j] - (kind[0] == "F") * durations[i]
        rows += [] if least is None else [(unit[i] - unit[j], shift - least)]
        rows += [] if most is None else [(unit[j] - unit[i], most - shift)]
    for k, d in enumerate(durations):
        rows.append((-unit[k], -max(0, release.get(k, 0))))
        rows.append((unit[k], deadline.get(k, 1000) - d))
        rows.append((unit[k] - unit[-1], 0 if criterion == "start spread" else -d))
        rows.append((unit[-2] - unit[k], d if criterion == "finish spread" else 0))

    def solved(cost):
        return linprog(cost, *map(list, zip(*rows, strict=True)), bounds=(None, None))

    cost = unit[-1] if criterion == "finish" else unit[-1] - unit[-2]
    if (best := solved(cost)).status == 2:
        return None
    rows.append((cost, best.fun))
    earliest = solved(unit[:SIZE].sum(axis=0)).x[:SIZE]
    rows += [(unit[k], max(earliest + durations) - d) for k, d in enumerate(durations)]
    return best.fun, earliest, solved(-unit[:SIZE].sum(axis=0)).x[:SIZE]


@pytest.mark.filterwarnings("ignore:The link .* constrains nothing")
@pytest.mark.parametrize("criterion", CRITERIA)
@given(project=projects, moved=task)
def test_schedules_agree_with_linear_programming(criterion, project, moved):
    durations, links, release, deadline = project
    expected = by_linprog(*project, criterion)
    for of in UNITS.values():

        def solve(of=of):
            return schedule(
                dict(enumerate(map(of, durations))),
                [(*x[:3], *(None if lag is None else of(lag) for lag in x[3:])) for x in links],
                release={k: of(x) for k, x in release.items()},
                deadline={k: of(x) for k, x in deadline.items()},
                minimize=criterion,
            )

        if expected is None:
            with pytest.raises(InfeasibleError):
                solve()
            continue
        found, (minimum, earliest, latest) = solve(), (np.rint(x).astype(int) for x in expected)
        wanted = [of(x) for x in [int(minimum), *earliest.tolist(), *latest.tolist()]]
        got = [found.minimum, *found.earliest.values(), *found.latest.values()]
        assert got == (pytest.approx(wanted) if of is UNITS["computed"] else wanted)
        assert found.critical == tuple(np.flatnonzero(earliest == latest))
        assert found.contains(found.earliest)
        assert found.contains(found.latest)
        assert found.contains(found.at(0.5))
        assert not found.contains({**found.earliest, moved: of(int(earliest[moved]) - 1)})


def test_a_feasible_schedule_that_is_not_optimal_is_not_contained():
    found = schedule({"a": 3, "b": 1}, minimize="span")
    assert found.contains([7, 9])
    assert not found.contains([7, 10])
    assert not found.bounded
    assert schedule({"a": 3}, deadline={"a": 9}, minimize="span").bounded


def test_a_conflict_names_its_lags_and_dates():
    tasks = {"dig": 3, "pour": 2, "idle": 1}
    with pytest.raises(InfeasibleError) as caught:
        schedule(tasks, [("dig", "pour"), ("dig", "pour", "SS", 1, 2.5), ("pour", "idle")])
    assert set(caught.value.conflict) == {
        "a lag of at least 0 from the finish of 'dig' to the start of 'pour'",
        "a lag of at most 2.5 from the start of 'dig' to the start of 'pour'",
    }
    with pytest.raises(InfeasibleError) as caught:
        schedule(tasks, [("dig", "pour")], release={"dig": 1}, deadline={"pour": 5})
    assert set(caught.value.conflict) == {
        "a lag of at least 0 from the finish of 'dig' to the start of 'pour'",
        "the release date 1 of 'dig'",
        "the deadline 5 of 'pour'",
    }


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"durations": {}}, "no tasks"),
        ({"durations": [1, 2]}, "Give a dict"),
        ({"durations": pd.Series([1, 2], index=["a", "a"])}, "twice"),
        ({"durations": {"a": -1}}, "'a' is negative"),
        ({"durations": {"a": 1, "b": "3"}}, "duration of 'b' is '3'"),
        ({"durations": {"a": 1, "b": np.nan}}, "duration of 'b' is nan"),
        ({"durations": {"a": 1, "b": None}}, "duration of 'b' is None"),
        ({"durations": {"a": sympy.Symbol("d")}}, "duration of 'a' is d"),
        ({"durations": {"a": np.timedelta64(1, "D")}}, "duration of 'a'"),
        ({"links": ["ab"]}, "The link 'ab'"),
        ({"links": [("a", "c")]}, "'c' is not a task"),
        ({"links": [("a", "b", 3)]}, "3 is not a kind of link"),
        ({"links": [("a", "b", "FS", np.inf)]}, "least lag of"),
        ({"release": {"c": 1}}, "'c' is not a task"),
        ({"minimize": "cost"}, "Choose from 'finish'"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(TropicalError, match=message):
        schedule(**{"durations": {"a": 1, "b": 2}} | arguments)


def test_the_table_and_the_chart():
    found = schedule(pd.Series({"$a$": 3, "b": 2, "c": 1}), [("$a$", "b"), ("c", "b")])
    assert pd.DataFrame(found.table())["slack"].tolist() == [0, 0, 2]
    assert pl.DataFrame(found.table())["critical"].to_list() == [True, True, False]
    ax = found.plot()
    bars = [[tuple(p.get_extents().intervalx) for p in c.get_paths()] for c in ax.collections]
    assert bars == [[(0, 3), (3, 5)], [(0, 1)], [(1, 3)]]
    assert ax.get_yticklabels()[0].get_text() == r"\$a\$"


def test_a_common_unit_loses_no_digit():
    unit = CommonUnit([2**60 + 1, 0.5], terms=2)
    assert unit.restored(unit.counts[:1] + unit.counts[1:]).item() == 2**60 + Fraction(3, 2)
    assert CommonUnit([1 / 3], terms=2).slack(1) > 0
    assert CommonUnit([0.333], terms=2).slack(1) == 0


def test_a_schedule_can_be_pickled_after_use():
    found = schedule({"a": 3, "b": 1}, [("a", "b")])
    assert found.latest == pickle.loads(pickle.dumps(found)).latest


def test_the_corners_of_the_optimal_schedules_are_those_of_the_linear_programme():
    durations = {"dig": 3, "pour": 2, "order": 1, "check": 1.5}
    plan = schedule(durations, [("dig", "pour"), ("order", "pour"), ("order", "check")])
    dig, pour, order, check = np.eye(4)
    finishes = list(zip(durations.values(), np.eye(4), strict=True))
    links = [(3, dig - pour), (1, order - pour), (1, order - check)]
    assert plan.bounded
    Programme(finishes, links, [(0, None)] * 4).check_set(plan.vertices)


def test_a_large_schedule_refuses_to_list_corners_and_still_describes_itself():
    plan = schedule({task: 1 + task for task in range(11)})
    with pytest.raises(TropicalError, match="at most 10 tasks"):
        _ = plan.vertices
    assert plan.describe_optimal_set()


def test_a_share_of_the_way_is_exact():
    assert schedule({"a": Fraction(1), "b": Fraction(1, 3)}).at(Fraction(3, 10)) == (
        0,
        Fraction(1, 5),
    )
    plan = schedule({"a": Fraction(2), "b": Fraction(1, 3), "c": Fraction(1, 3)}, [("b", "c")])
    assert plan.contains(plan.at(0.1))
