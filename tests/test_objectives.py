"""Pareto frontiers and objectives in turn, against linear programming."""

import math
import random
from fractions import Fraction
from functools import cache

import numpy as np
import pandas as pd
import pytest
from fields import BUILTINS, COPIES, EXACT, over
from hypothesis import given
from hypothesis import strategies as st
from oracles import Programme
from vector_problems import Form, VectorCase, stated

from problems import InfeasibleError, NotAttainedError, derive, minimize, prove, rate
from tropical import Polynomial, TropicalError, max_plus, max_times, variables


def table(text):
    return [[Fraction(x) for x in row.split()] for row in text.split(";")]


FIRST = table("1 3 4 2; 1/3 1 1/2 1/3; 1/4 2 1 4; 1/2 3 1/4 1")
SECOND = table("1 2 4 2; 1/2 1 1/3 1/2; 1/4 3 1 4; 1/2 2 1/4 1")
BEND = max_times.pow(Fraction(24), Fraction(1, 4))
CORNERS = ((2, 3), (BEND, BEND), (3, 2))


def check_frontier(front, copy, programme):
    """programme(k, levels) minimises objective k, with others held to levels. Returns the corners."""
    corners = np.array([copy.back_all(corner) for corner in front.corners])
    assert corners[0, 0] == pytest.approx(programme(0, []).minimum, abs=1e-6)
    assert corners[-1, 1] == pytest.approx(programme(1, []).minimum, abs=1e-6)
    slopes = np.diff(corners[:, 1]) / np.diff(corners[:, 0])
    assert (np.diff([*slopes, 0]) > 1e-6).all()
    for alpha, beta in (corners[1:] + corners[:-1]) / 2:
        assert programme(1, [(0, alpha)]).minimum == pytest.approx(beta, abs=1e-6)
    for (level, _), (alpha, beta) in zip(front.corners, corners, strict=True):
        best, solution = programme(1, [(0, alpha + 1e-9)]), front.solution(level)
        assert [best.minimum, copy.back(solution.minimum)] == pytest.approx([beta, beta], abs=1e-6)
        assert best.is_optimal(copy.back_all(solution.point))
    return corners


def check_in_turn(solution, copy, programme):
    levels = []
    for k, minimum in enumerate(solution.minima):
        best = programme(k, levels)
        assert copy.back(minimum) == pytest.approx(best.minimum, abs=1e-6)
        levels.append((k, best.minimum + 1e-9))
    assert best.is_optimal(copy.back_all(solution.point))


def random_polynomials(seed, copy, count):
    chance, around = random.Random(seed), [(1, 0), (-1, 0), (0, 1), (0, -1)]
    every = [
        {
            e: chance.randint(-6, 6)
            for e in [*around, (chance.randint(-2, 2), chance.randint(-2, 2))]
        }
        for _ in range(count)
    ]

    def programme(k, levels):
        held = [(c - level, e) for j, level in levels for e, c in every[j].items()]
        return Programme([(c, e) for e, c in every[k].items()], held, [(-2, 9), (None, None)])

    objectives = [Polynomial(copy.field, {e: copy.of(c) for e, c in x.items()}) for x in every]
    return (objectives, [copy.of((-2, 9)), None]), programme


@over(COPIES)
def test_a_frontier_of_polynomials(copy):
    arguments, programme = random_polynomials(copy.name, copy, 2)
    check_frontier(minimize(*arguments), copy, programme)


@given(st.integers(0, 10**9), st.sampled_from(COPIES))
def test_polynomials_in_turn(seed, copy):
    arguments, programme = random_polynomials(seed, copy, 3)
    check_in_turn(minimize(*arguments, order="lexicographic"), copy, programme)


@cache
def two_objectives(power, order):
    first = [[Form("x", "A", "x", Fraction(power))], [Form("x", "", "p")]]
    second = [[Form("x", "C", "x")], [Form("q", "", "x")]]
    shapes = dict.fromkeys("xpq", "n") | {"A": "nn", "C": "nn"}
    case = VectorCase([first, second], [], ["x"], shapes)
    return case, case.derived(order=order)


@over(COPIES)
@pytest.mark.parametrize("power", [1, 2])
def test_a_derived_frontier_and_its_formula(copy, power):
    case, derivation = two_objectives(power, "pareto")
    instance = case.draw(random.Random(copy.name), zeros=0)
    values = instance.given(copy)
    front = derivation.solve(copy.field, **values)
    corners = check_frontier(front, copy, lambda *given: instance.programmes(*given)[0])
    ends = [copy.back(x.evaluate(copy.field, **values)) for x in derivation.level_range]
    assert ends == pytest.approx(corners[[0, -1], 0], abs=1e-6)
    first = derivation.minimum.evaluate(copy.field, **values, α=front.corners[0][0])
    assert copy.back(first) == pytest.approx(corners[0, 1], abs=1e-6)


@over(COPIES)
def test_derived_objectives_in_turn(copy):
    case, derivation = two_objectives(2, "lexicographic")
    instance = case.draw(random.Random(copy.name), zeros=0)
    solution = derivation.solve(copy.field, **instance.given(copy))
    check_in_turn(solution, copy, lambda *given: instance.programmes(*given)[0])


def test_a_frontier_with_many_corners():
    case, derivation = two_objectives(1, "pareto")
    chance, copy = random.Random(5), COPIES[0]
    instance = max((case.draw(chance, largest=9, zeros=0) for _ in range(9)), key=lambda x: x.width)
    for name in "AC":
        instance.values[name] = [[chance.gauss(0, 5) for _ in row] for row in instance.values[name]]
    front = derivation.solve(max_plus, **instance.values)
    assert len(check_frontier(front, copy, lambda *given: instance.programmes(*given)[0])) > 3


def test_the_known_frontier_is_exact():
    assert rate([FIRST, SECOND], order="pareto").corners == CORNERS
    assert stated(["x⁻Ax", "x⁻Cx"]).solve(max_times, A=FIRST, C=SECOND).corners == CORNERS


def test_the_formula_of_that_frontier():
    derivation = stated(["x⁻Ax", "x⁻Cx"])
    assert derivation.minimum.text() == "λ((α⁻¹A)*C)"
    assert [x.text() for x in derivation.level_range] == ["λ(A)", "λ((β_0⁻¹C)*A)"]
    assert prove(derivation).ok
    assert not prove(derivation, minimum="λ(C)").ok


@over(EXACT)
def test_a_scalar_frontier(copy):
    derivation = derive(["a/t", "b*t + c"], "t", "t <= g")
    values = dict(zip("abcg", copy.of([1, 2, 0, 4]), strict=True))
    corners = derivation.solve(copy.field, **values).corners
    assert list(map(copy.back_all, corners)) == [[-3, 6], [3, 0]]
    assert copy.back(derivation.minimum.evaluate(copy.field, **values, α=copy.of(1))) == 2


def test_weighted_families_have_a_frontier():
    derivation = derive(["max_i(|x - r_i|)", "max_j(w_j*|x - s_j|)"], "x", notation=max_plus)
    assert derivation.solve(max_plus, r=[0, 2], s=[5, 9], w=[1, 3]).corners == ((1, 24), (8, 3))


def test_a_level_must_be_reached():
    front = rate([FIRST, SECOND])
    assert front.solution(2).minimum == 3
    assert front.solution(100).minimum == 2
    with pytest.raises(InfeasibleError, match="2 at best"):
        front.solution(Fraction(199, 100))


def test_objectives_that_agree_have_one_corner():
    assert rate([FIRST, FIRST]).corners == ((2, 2),)


def test_ratings_in_turn():
    assert rate([FIRST, SECOND], order="lexicographic").minima == (2, 3)
    assert rate([SECOND, FIRST, SECOND], order="lexicographic").minima == (2, 3, 2)


def test_ratings_keep_their_constraints():
    limits = table("0 0 0 0; 1 0 0 0; 0 0 0 0; 0 0 0 0")
    rating, unit = rate(FIRST, subject_to=limits), np.eye(4)
    terms = [(math.log(x), unit[j] - unit[i]) for (i, j), x in np.ndenumerate(FIRST)]
    programme = Programme(terms, [(0, unit[0] - unit[1])])
    assert math.log(rating.minimum) == pytest.approx(programme.minimum)
    assert programme.is_optimal(list(map(math.log, rating.ratings)))


def test_constraints_are_matched_by_label():
    comparisons = pd.DataFrame([[1, 2], [0.5, 1]], list("ab"), list("ab"))
    limits = pd.DataFrame([[0, 3], [0, 0]], list("ba"), list("ba"))
    assert rate(comparisons, subject_to=limits).ratings == pytest.approx((1 / 3, 1))


def test_contradictory_constraints_are_named():
    with pytest.raises(InfeasibleError, match=r"the constraint at \(0, 1\)"):
        rate([[1, 2], [0.5, 1]], subject_to=[[0, 2], [1, 0]])


def test_refusals():
    (t,) = variables(max_plus, "t")
    with pytest.raises(TropicalError, match="takes two objectives, and there are 3"):
        minimize([t, t, t])
    with pytest.raises(TropicalError, match="There is no order 'best'"):
        minimize([t, t], order="best")
    with pytest.raises(NotAttainedError, match="Objective 2 has no minimum"):
        minimize([t + 2 / t, t])


@pytest.mark.parametrize("copy", COPIES[: len(BUILTINS)], ids=lambda copy: copy.name)
def test_the_plot_draws_the_corners(copy):
    import matplotlib.pyplot as plt

    front = minimize(*random_polynomials(3, copy, 2)[0])
    assert front.plot().lines[0].get_xydata().tolist() == list(map(list, front.corners))
    plt.close()


def test_the_command(run):
    problem = "derive", "a/t", "b*t + c", "--over", "t", "--where", "t <= g"
    assert "for α_0 ≤ α ≤ α_1" in " ".join(run(*problem)[1].split())
    assert "θ_1 = ag⁻¹" in run(*problem, "--order", "lexicographic")[1]


def test_frames_with_numbers_as_labels_are_matched_too():
    frame, turned = pd.DataFrame([[1, 2], [0.5, 1]]), ([1, 0], [1, 0])
    assert rate(frame, subject_to=pd.DataFrame([[0, 0], [1, 0]]).loc[turned]).ratings == (1, 1)
    assert rate([frame, frame.loc[turned]]).corners == ((1, 1),)
