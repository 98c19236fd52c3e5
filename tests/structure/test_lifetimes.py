"""System lives and cold standby: closed forms, quadrature, simulation, and use in the policies."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, stats

from relcore import (
    AgeReplacement,
    BlockReplacement,
    MinimalRepair,
    OrderToStock,
    cold_standby,
    k_out_of_n,
    network,
    parallel,
    renewal_function,
    series,
)

AGES = np.array([0.05, 0.6, 1.01, 1.4, 2.1, 3.5])
WEARING = stats.weibull_min(2.5)


def area(function, end, corners):
    """The integral from 0, in pieces that shrink towards each corner."""
    steps = np.r_[0, 4.0 ** np.arange(-14, 14)]
    edges = np.unique(np.clip(np.add.outer([0, *corners], np.r_[-steps, steps]), 0, end))
    return integrate.tanhsinh(function, edges[:-1], edges[1:], atol=1e-13, maxlevel=4).integral.sum()


def test_exponential_means(bridge):
    unit = stats.expon(scale=60)
    assert series(*range(5)).lifetime(unit).mean() == approx(12, rel=1e-10)
    assert parallel(*range(4)).lifetime(unit).mean() == approx(60 + 30 + 20 + 15, rel=1e-10)
    assert k_out_of_n(2, *range(3)).lifetime(unit).mean() == approx(50, rel=1e-10)
    assert bridge.lifetime(unit).mean() == approx(49, rel=1e-10)
    assert cold_standby(*[unit] * 4).mean() == approx(240)


def test_the_failure_rate_holds_after_survival_underflows(bridge):
    life = bridge.lifetime(stats.expon())
    assert life.sf(1e4) == 0
    assert life.hazard([1e-12, 1e4]) == approx([4e-12, 2], rel=1e-9, abs=0)
    assert life.cumulative_hazard([1e-12, 1e4]) == approx([2e-24, 2e4 - math.log(2)], rel=1e-9, abs=0)


def test_a_system_of_awkward_lives(awkward_life):
    life = series(parallel("a", "b"), "c").lifetime({"a": awkward_life, "b": awkward_life, "c": WEARING})

    def survival(t):
        return awkward_life.sf(t) * (1 + awkward_life.cdf(t)) * WEARING.sf(t)

    assert life.sf(AGES) == approx(survival(AGES), rel=1e-11, abs=1e-300)
    assert life.pdf(AGES) == approx(
        (survival(AGES - 1e-6) - survival(AGES + 1e-6)) / 2e-6, rel=1e-6, abs=1e-9
    )
    assert life.mean() == approx(area(survival, 20, [0.5, 0.6, 0.7, 1, 1.3, 1.5, 2]), rel=1e-8)
    draws = life.sample(5000, rng=0)
    assert abs(draws.mean() - life.mean()) < 4.5 * stats.sem(draws)


def test_the_two_lives_of_a_pair_add_up(awkward_life):
    first, last = (join("a", "b").lifetime(awkward_life).mean() for join in (series, parallel))
    assert first + last == approx(2 * awkward_life.mean(), rel=1e-8)


def test_a_pair_in_series_may_have_a_mean_that_its_parts_lack():
    assert series("a", "b").lifetime(stats.lomax(0.8)).mean() == approx(1 / 0.6, rel=1e-8)


def test_standby_of_awkward_lives(awkward_life):
    life = cold_standby(WEARING, awkward_life, switch=0.8)
    for t in AGES[[1, 4]]:
        corners = t - np.array([0, 0.5, 0.6, 0.7, 1, 1.3, 1.5, 2])
        spare = area(lambda x, t=t: WEARING.pdf(x) * awkward_life.sf(t - x), t, corners)
        assert life.sf(t) == approx(WEARING.sf(t) + 0.8 * spare, rel=1e-8)
    assert life.excess(0) == approx(WEARING.mean() + 0.8 * awkward_life.mean(), rel=1e-7)


def test_standby_keeps_its_digits_in_both_tails():
    t = np.array([1e-9, 0.3, 5, 90])
    life = cold_standby(stats.expon(), stats.expon(scale=0.5))
    assert life.cdf(t) == approx(np.expm1(-t) ** 2, rel=1e-8, abs=0)
    assert life.sf(t) == approx(2 * np.exp(-t) - np.exp(-2 * t), rel=1e-7, abs=0)


def test_a_chain_of_bounded_units():
    t = np.array([0.01, 0.7, 1, 1.5, 2.4, 2.99])
    assert cold_standby(*[stats.uniform()] * 3).cdf(t) == approx(stats.irwinhall(3).cdf(t), rel=1e-8)


def test_a_switch_that_may_fail():
    life = cold_standby(*[stats.expon()] * 4, switch=[0, 0.7, 1])
    used = np.arange(4)[:, None]
    assert life.sf(2) == approx((stats.poisson.pmf(used, 2) * np.array([0, 0.7, 1]) ** used).sum(axis=0))
    draws = life.sample(5000, rng=0)
    assert np.all(abs(draws.mean(axis=0) - life.mean()) < 4.5 * stats.sem(draws))
    assert cold_standby(2, 3, switch=0.7).sf([1, 2, 4, 5]) == approx([1, 0.7, 0.7, 0])


def composite(kind, scale):
    unit = stats.weibull_min(2.5, scale=scale)
    if kind == "standby":
        return cold_standby(unit, unit, switch=0.9)
    return k_out_of_n(2, "a", "b", "c").lifetime({"a": unit, "b": unit, "c": stats.lognorm(0.5, scale=scale)})


@pytest.mark.parametrize("kind", ["system", "standby"])
def test_policies_accept_the_life(kind):
    life = composite(kind, 1)
    for model in [
        AgeReplacement(life=life, failure_cost=9, preventive_cost=1),
        BlockReplacement(life=life, failure_cost=9, preventive_cost=1),
        MinimalRepair(life=life, repair_cost=3, preventive_cost=1),
        OrderToStock(
            life=life, lead_time=0.1, emergency_cost=5, regular_cost=1, shortage_rate=9, holding_rate=3
        ),
    ]:
        best = model.optimize()
        assert best.cost_rate <= model.cost_rate(AGES).min()
        played = model.simulate(best.interval, cycles=4000, rng=0)
        assert abs(played.value - best.cost_rate) < 4.5 * played.stderr


@pytest.mark.parametrize("kind", ["system", "standby"])
def test_the_time_unit_changes_nothing_and_a_fleet_equals_its_members(kind):
    scales = np.array([1e-6, 3e8])
    one, fleet = (
        AgeReplacement(life=composite(kind, scale), failure_cost=9, preventive_cost=1).optimize()
        for scale in (1, scales)
    )
    assert fleet.interval / scales == approx(one.interval, rel=1e-8)
    assert fleet.cost_rate * scales == approx(one.cost_rate, rel=1e-9)


def test_weibull_parts_in_series_are_one_weibull_part():
    life, same = series(*range(32)).lifetime(WEARING), stats.weibull_min(2.5, scale=0.25)
    assert renewal_function(life, AGES) == approx(renewal_function(same, AGES), rel=1e-8)


def test_alike_modules_are_still_independent():
    life = series(*(parallel((pair, 0), (pair, 1)) for pair in range(40))).lifetime(stats.expon())
    failed = -np.expm1(-AGES)
    assert life.sf(AGES) == approx((1 - failed**2) ** 40, rel=1e-12, abs=0)
    assert life.hazard(AGES) == approx(80 * failed / (1 + failed), rel=1e-12)


def test_standby_follows_a_heavy_tail_beyond_its_table():
    life = cold_standby(*[stats.lomax(1.1)] * 2)
    assert life.excess(0) == approx(20, rel=1e-9)
    assert life.sf(1e80) == approx(2e-88, rel=1e-5, abs=0)


def test_lives_nest():
    unit = stats.expon()
    pair = parallel("a", "b").lifetime(unit)
    assert cold_standby(pair, unit).excess(0) == approx(2.5, rel=1e-8)
    assert series("x", "y").lifetime({"x": cold_standby(unit, unit), "y": unit}).mean() == approx(0.75)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: series("a", "b").lifetime({"a": 1}), "no value for the component 'b'"),
        (lambda: series("a", "b").lifetime({"a": 1, "b": stats.norm()}), r"lives\['b'\]"),
        (lambda: network({"a": (0, 1), "b": (2, 3)}).lifetime(WEARING), "has no life"),
        (lambda: cold_standby(), "at least one life"),
        (lambda: cold_standby(WEARING, "spare"), r"lives\[1\]"),
        (lambda: cold_standby(WEARING, WEARING, switch=95), "switch must be a probability"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises((TypeError, ValueError), match=message):
        call()
