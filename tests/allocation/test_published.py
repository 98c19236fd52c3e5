"""The benchmarks of the literature, and problems too large for brute force."""

import itertools
import math

import numpy as np
import pytest
from scipy.linalg import block_diag
from scipy.optimize import LinearConstraint, milp

from relcore import allocate_mixed, allocate_redundancy, cheapest_redundancy, redundancy_front
from relcore.book.published import allocation as published

FYFFE = published.FYFFE_OPTIONS


def designs(parts, most):
    """Every mixture: its log reliability and its use of each resource."""
    for units in range(1, most + 1):
        for chosen in itertools.combinations_with_replacement(parts, units):
            fail = math.prod(1 - part["reliability"] for part in chosen)
            yield math.log1p(-fail), *(sum(part[key] for part in chosen) for key in list(parts[0])[1:])


@pytest.fixture(scope="module")
def table():
    """The textbook dynamic programme: the best reliability for each cost and weight."""
    best = np.zeros((131, 192))
    for parts in FYFFE.values():
        before, best = best, np.full_like(best, -np.inf)
        for gain, cost, weight in designs(parts, 8):
            best[cost:, weight:] = np.maximum(best[cost:, weight:], before[:-cost, :-weight] + gain)
    return np.exp(best)


@pytest.mark.parametrize(("case", "printed"), published.FYFFE_OPTIMA.items())
def test_fyffe_gives_the_published_optima(case, printed):
    design = allocate_redundancy(FYFFE, {"cost": 130, "weight": case[0]}, mixing=case[1])
    assert f"{design.reliability:.{len(printed) - 2}f}" == printed


def test_fyffe_gives_the_published_design():
    counts = allocate_redundancy(FYFFE, {"cost": 130, "weight": 170}, mixing=False).counts.values()
    assert tuple(np.argmax(units) + 1 for units in counts) == published.FYFFE_TYPES
    assert tuple(map(sum, counts)) == published.FYFFE_UNITS


def test_all_33_weight_limits_are_proved(table):
    solved = [allocate_redundancy(FYFFE, {"cost": 130, "weight": w}) for w in published.FYFFE_WEIGHT_LIMITS]
    assert [design.optimal for design in solved] == [True] * 33
    assert [design.reliability for design in solved] == pytest.approx(table[130, 159:], rel=1e-13)


def test_the_front_and_the_cheapest_design_follow_the_table(table):
    front = redundancy_front(FYFFE, {"cost": 130, "weight": 170})
    corners = np.flatnonzero(np.diff(table[:, 170]) > 1e-14) + 1
    assert [design.used["cost"] for design in front] == list(corners)
    assert [design.reliability for design in front] == pytest.approx(table[corners, 170], rel=1e-13)
    cheapest = cheapest_redundancy(FYFFE, 0.95, limits={"weight": 170})
    assert cheapest.used["cost"] == np.argmax(table[:, 170] >= 0.95)


@pytest.mark.parametrize(("size", "types", "resources"), [(10, 3, 3), (30, 2, 2), (3, 10, 2), (5, 3, 6)])
def test_costs_that_are_not_whole_agree_with_an_integer_linear_programme(size, types, resources):
    rng = np.random.default_rng(size)
    options = {
        i: [
            {"reliability": rng.uniform(0.5, 0.9), **dict(enumerate(rng.uniform(1, 9, resources)))}
            for _ in range(types)
        ]
        for i in range(size)
    }
    menus = [np.array(list(designs(parts, 4))) for parts in options.values()]
    gain, *uses = np.vstack(menus).T
    one_each = LinearConstraint(block_diag(*(np.ones(len(menu)) for menu in menus)), 1, 1)
    limits = LinearConstraint(np.array(uses), ub=11.0 * size)
    solved = milp(-1e4 * gain, integrality=1, constraints=[one_each, limits], options={"mip_rel_gap": 0})
    design = allocate_redundancy(options, dict.fromkeys(range(resources), 11.0 * size), max_units=4)
    assert design.optimal
    assert math.log(design.reliability) == pytest.approx(gain @ solved.x.round(), rel=1e-9)


@pytest.mark.parametrize(
    ("name", "reliability"),
    [
        ("series", 0.931682388),
        ("series-parallel", 0.999976649),
        ("bridge", 0.999889638),
        ("overspeed", 0.999954675),
    ],
)
def test_the_mixed_benchmarks(name, reliability):
    problem = published.MIXED_BENCHMARKS[name]
    bounds = {"reliability_bounds": problem.reliability_bounds, "unit_bounds": problem.unit_bounds}
    design = allocate_mixed(problem.system, problem.constraints, **bounds)
    assert design.reliability == pytest.approx(reliability, abs=5e-10)
    assert min(problem.constraints(design.r, design.n).values()) >= 0
    # Two subsystems of the overspeed problem can change places.
    assert tuple(design.n) in (problem.published_units, (5, 5, 4, 6))
    assert not design.optimal
