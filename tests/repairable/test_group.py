"""k out of n units with repair crews, against the generator matrix, closed forms and simulation."""

import numpy as np
import pytest
from scipy import linalg, stats

from relcore import ParallelPair, RepairableGroup, StandbyPair, TooLargeError

LIFE, REPAIR = stats.expon(scale=2), stats.expon(scale=0.5)
DESIGNS = [(1, 1, 1, False), (5, 3, 1, False), (5, 3, 2, True), (4, 1, 2, False), (6, 4, 9, True)]


def group(units, needed, crews, cold=False, life=LIFE, repair=REPAIR):
    return RepairableGroup(
        units=units, needed=needed, crews=crews, life=life, repair=repair, cold_spares=cold
    )


@pytest.mark.parametrize(("units", "needed", "crews", "cold"), DESIGNS)
def test_against_the_generator(units, needed, crews, cold):
    failing = [min(units - j, needed if cold else units) / 2 for j in range(units)]
    rates = np.diag(failing, 1) + np.diag([2 * min(j + 1, crews) for j in range(units)], -1)
    rates -= np.diag(rates.sum(axis=1))
    up = units - needed + 1
    inverse, system = linalg.inv(-rates[:up, :up]), group(units, needed, crews, cold)
    mean, shares = inverse[0].sum(), linalg.null_space(rates.T)[:, 0]
    assert system.mttf() == pytest.approx(mean, rel=1e-12)
    assert system.variance() == pytest.approx(2 * (inverse @ inverse)[0].sum() - mean**2, rel=1e-12)
    for t in mean * np.array([0.1, 1, 5]):
        assert system.reliability(t) == pytest.approx(linalg.expm(rates[:up, :up] * t)[0].sum(), rel=1e-9)
    assert system.availability() == pytest.approx(shares[:up].sum() / shares.sum(), rel=1e-12)
    assert system.unavailability() == pytest.approx(shares[up:].sum() / shares.sum(), rel=1e-10)


@pytest.mark.parametrize("design", DESIGNS)
def test_against_simulation(design):
    system = group(*design)
    for exact, result in [
        (system.mttf(), system.simulate(runs=4000, rng=1)),
        (system.availability(), system.simulate_availability(100, warm_up=10, rng=1)),
    ]:
        assert abs(exact - result.value) < 4.5 * result.stderr < 0.1 * exact


def test_two_units_are_osakis_pairs_with_any_repair():
    wears = stats.weibull_min(2)
    for system, pair in [
        (group(2, 1, 1, repair=0.7), ParallelPair(lives=[LIFE] * 2, repairs=[0.7] * 2)),
        (group(2, 1, 1, True, wears, 0.7), StandbyPair(lives=[wears] * 2, repairs=[0.7] * 2)),
    ]:
        result = system.simulate(rng=1)
        assert abs(pair.mttf() - result.value) < 4.5 * result.stderr


def test_with_a_crew_for_each_unit_only_the_means_matter():
    life, repair = stats.weibull_min(2), stats.lognorm(0.5, scale=0.3)
    result = group(4, 3, 4, False, life, repair).simulate_availability(100, warm_up=10, rng=1)
    exact = stats.binom.sf(2, 4, life.mean() / (life.mean() + repair.mean()))
    assert abs(exact - result.value) < 4.5 * result.stderr


def test_very_fast_repairs_keep_their_digits():
    system = group(5, 2, 5, life=stats.expon(), repair=stats.expon(scale=1e-7))
    assert system.unavailability() == pytest.approx(stats.binom.sf(3, 5, 1 / (1e7 + 1)), rel=1e-11, abs=0)
    assert system.reliability(system.mttf() * np.arange(7)) == pytest.approx(np.exp(-np.arange(7)), rel=1e-8)


def test_a_long_chain_of_cold_spares_with_no_useful_repair():
    system, erlang = group(2000, 1, 1, True, repair=stats.expon(scale=1e30)), stats.gamma(2000, scale=2)
    times = erlang.ppf([1e-6, 0.1, 0.5, 0.999])
    assert system.reliability(times) == pytest.approx(erlang.sf(times), rel=1e-8)


def test_a_mean_past_the_largest_float():
    system = group(1000, 1, 1000)
    assert (system.mttf(), system.variance(), system.availability()) == (np.inf, np.inf, 1)
    assert system.reliability(1e9) == 1


def test_a_fleet_equals_its_members():
    fleet = group([[4], [6]], 3, [1, 2, 3])
    assert fleet.availability()[1, 2] == group(6, 3, 3).availability()
    assert np.all(np.diff(fleet.mttf(), axis=0) > 0)


@pytest.mark.parametrize(
    ("make", "error", "message"),
    [
        (lambda: group(2, 3, 1), ValueError, "needed must be at most units"),
        (lambda: group(2.5, 1, 1), ValueError, "units must be a whole number"),
        (lambda: group(2, 1, 0), ValueError, "crews"),
        (lambda: group(2, 1, 1, "no"), TypeError, "cold_spares"),
        (lambda: group(10**6, 1, 1), TooLargeError, "100,000"),
        (lambda: group(2, 1, 1, life=3).mttf(), ValueError, "^life must be exponential.*simulate"),
        (lambda: group(2, 1, 1, repair=3).availability(), ValueError, "^repair must.*simulate_availability"),
        (lambda: group(2, 1, 1).simulate_availability(0), ValueError, "duration"),
        (lambda: group(2, 1, 1).simulate_availability(1e12), TooLargeError, "shorter duration"),
    ],
)
def test_bad_input_is_named(make, error, message):
    with pytest.raises(error, match=message):
        make()
