"""The nonlinear and mixed programmes against closed forms and brute force."""

import itertools
import math

import numpy as np
import pytest

from relcore import allocate_mixed, allocate_reliability, from_paths, k_out_of_n, parallel, series

BRIDGE = from_paths([[0, 1], [2, 3], [0, 4, 3], [2, 4, 1]])


def closed_form(a, budget):
    """The Lagrange solution for a series whose components cost a / -log r."""
    return np.exp(-np.sqrt(a) * np.sqrt(a).sum() / budget)


@pytest.mark.parametrize("currency", [1e-9, 1, 1e12])
@pytest.mark.parametrize("budget", [10, 300, 1e5, 1e9])
def test_the_lagrange_closed_form(budget, currency):
    a = np.array([1, 4, 0.3, 9])

    def slack(r):
        return currency * (budget - np.sum(a / -np.log(r)))

    design = allocate_reliability(series(*"abcd"), slack, reliability_bounds=(0, 1))
    assert design.r == pytest.approx(closed_form(a, budget), abs=1e-7)
    assert 1 - design.r == pytest.approx(1 - closed_form(a, budget), rel=1e-4, abs=0)
    assert slack(design.r) >= 0
    assert not design.optimal


def test_forty_components():
    a = np.linspace(1, 9, 40)
    design = allocate_reliability(
        series(*range(40)), lambda r: 2e4 + np.sum(a / np.log(r)), reliability_bounds=(0.5, 1)
    )
    assert design.r == pytest.approx(closed_form(a, 2e4), abs=1e-7)


@pytest.mark.parametrize(
    ("system", "slack", "bounds", "best"),
    [
        (series(0, 1), lambda r: 1 - r @ [1, 2], (0, 1), [0.5, 0.25]),
        (series(0, 1), lambda r: [1.8 - r.sum(), 0.85 - r[0]], (0, 1), [0.85, 0.95]),
        (series(0, 1), lambda r: 1.8 - r.sum(), {1: (0.5, 1), 0: (0.82, 0.82)}, [0.82, 0.98]),
        (series(0, 1), lambda r: [1.8 - r.sum(), r[1] - 0.97], (0, 1), [0.83, 0.97]),
        (series(0, 1), lambda r: [1.5 - r.sum(), r.sum() - 1.5], (0.1, 0.99), [0.75, 0.75]),
        (series(0, 1), lambda r: 1e-4 - np.sum((r - 0.6) ** 2), (0, 1), [0.6 + 0.01 / 2**0.5] * 2),
        (series(0, 1), lambda r: 2.5 - r @ [1, 1.6], (0, 1), [1, 0.9375]),
        (series(0, 1), lambda r: 40 - sum(1 / (1 - float(p)) for p in r), (0, 1), [0.95, 0.95]),
        (series(0, 1), lambda r: 10 + sum(1 / math.log(p) for p in r), (0.1, 1), [math.exp(-0.2)] * 2),
        # Sharing evenly is the worst choice here, and a stationary point.
        (parallel(0, 1), lambda r: 1 - r.sum(), [(0.1, 0.8), (0.1, 0.9)], [0.1, 0.9]),
        (k_out_of_n(2, 0, 1, 2), lambda r: 30 - np.sum(1 / (1 - r)), (0.85, 0.99), [0.9] * 3),
    ],
)
def test_awkward_constraints(system, slack, bounds, best):
    design = allocate_reliability(system, slack, reliability_bounds=bounds)
    assert design.r == pytest.approx(best, abs=1e-6)
    assert np.min(slack(design.r)) >= 0


@pytest.mark.parametrize("seed", range(4))
def test_no_sampled_design_beats_the_optimum_of_a_bridge(seed):
    rng = np.random.default_rng(seed)
    a = rng.uniform(1, 5, 5)
    design = allocate_reliability(BRIDGE, lambda r: 100 - a @ (1 / (1 - r)), reliability_bounds=(0.3, 0.999))
    spent = a / 0.7 + rng.dirichlet([0.3] * 5, 20_000) * (100 - a.sum() / 0.7)
    assert (
        design.unreliability
        <= BRIDGE.unreliability(dict(zip(BRIDGE.components, (a / spent).T, strict=True))).min()
    )


@pytest.mark.parametrize("top", [0.9, 1])
def test_affordable_upper_bounds_are_proved_optimal(top):
    design = allocate_reliability(BRIDGE, lambda r: 9 - r.sum(), reliability_bounds=(0.5, top))
    assert list(design.r) == [top] * 5
    assert design.optimal
    design = allocate_mixed(series(0, 1), lambda r, n: [], reliability_bounds=(0.5, top), unit_bounds=(1, 3))
    assert design.reliability == pytest.approx((1 - (1 - top) ** 3) ** 2)
    assert design.optimal


@pytest.mark.parametrize("seed", range(6))
def test_fixed_reliabilities_are_proved_under_any_constraints(seed):
    rng = np.random.default_rng(seed)
    r, allowed = rng.uniform(0.5, 0.95, 5), rng.random((3,) * 5) - 0.9
    arguments = {"reliability_bounds": np.column_stack([r, r]), "unit_bounds": (1, 3)}
    design = allocate_mixed(BRIDGE, lambda r, n: allowed[tuple(n - 1)], **arguments)
    fail = (1 - r) ** (np.argwhere(allowed >= 0) + 1)
    least = BRIDGE.unreliability(dict(zip(BRIDGE.components, fail.T, strict=True))).min()
    assert design.unreliability == pytest.approx(least, rel=1e-10)
    assert design.optimal
    greedy = allocate_mixed(BRIDGE, lambda r, n: allowed[tuple(n - 1)], method="greedy", **arguments)
    assert allowed[tuple(greedy.n - 1)] >= 0
    assert not greedy.optimal


@pytest.mark.parametrize("seed", range(8))
def test_the_mixed_search_agrees_with_a_fine_grid(seed):
    rng = np.random.default_rng(seed)
    system = [series(0, 1), parallel(0, 1)][seed % 2]
    a, fixed = rng.uniform(0.2, 2, 2), rng.uniform(1, 6, 2)
    rule = [lambda n: 1, lambda n: n[0] - n[1] - 1, lambda n: n.sum() - 7, lambda n: -(n[0] % 2)][seed // 2]

    def slacks(r, n):
        return [80 - n @ (fixed + a / (1 - r)), rule(n)]

    design = allocate_mixed(system, slacks, reliability_bounds=(0.5, 1), unit_bounds=(1, 6))
    least = 1
    for n in filter(lambda n: rule(n) >= 0, map(np.array, itertools.product(range(1, 7), repeat=2))):
        if (spare := 80 - n @ (fixed + 2 * a)) >= 0:
            share = np.linspace([0, 1], [1, 0], 4001)
            fail = (1 / (2 + share * spare / (n * a))) ** n
            least = min(least, system.unreliability(dict(enumerate(fail.T))).min())
    assert design.unreliability == pytest.approx(least, rel=1e-5, abs=0)
    assert min(slacks(design.r, design.n)) >= 0
    assert not design.optimal


def test_a_constraint_may_change_its_arguments():
    def slack(r):
        r *= 2
        return 3.6 - r.sum()

    assert allocate_reliability(series(0, 1), slack, reliability_bounds=(0, 1)).r == pytest.approx([0.9, 0.9])
