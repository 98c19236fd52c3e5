"""The pairs as users meet them: any distributions, fleets, histories and bad input."""

import pickle
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from relcore import AccuracyWarning, ParallelPair, PriorityStandby, StandbyPair, TooLargeError, parallel

EXPON = stats.expon()
WEARS = stats.weibull_min(2)


def systems(unit=1.0, shape=2.0, repair=0.3):
    life, spare = stats.weibull_min(shape, scale=unit), stats.expon(scale=2 * unit)
    repairs = [repair * unit, stats.lognorm(0.5, scale=repair * unit)]
    overload = {"overload_shocks": [0.05, 0], "overload_lives": [life, 0.4 * unit]}
    return [
        ParallelPair(lives=[spare, stats.expon(scale=unit)], repairs=repairs, **overload),
        StandbyPair(lives=[life, spare], repairs=repairs),
        PriorityStandby(life=life, spare_life=spare, repair=repairs[1]),
    ]


@pytest.mark.filterwarnings("ignore:.*no finite variance")
def test_any_duration_agrees_with_simulation(awkward_life):
    for system in (
        StandbyPair(lives=[awkward_life, EXPON], repairs=[stats.gamma(2, scale=0.3), awkward_life]),
        PriorityStandby(life=awkward_life, spare_life=EXPON, repair=0.3),
        ParallelPair(lives=[EXPON, EXPON], repairs=[awkward_life, 0.4], overload_lives=[awkward_life, None]),
    ):
        draws = system.failure_times(runs=20_000, rng=1)
        times = np.quantile(draws, [0.1, 0.5, 0.9]) * 1.013
        assert system.reliability(times) == pytest.approx(np.mean(draws[:, None] > times, axis=0), abs=0.016)
        s = 1 / times[1]
        assert system.transform(s) == pytest.approx(np.exp(-s * draws).mean(), abs=0.012)
        if np.isfinite(system.mttf()):
            assert abs(system.mttf() - draws.mean()) < 4.5 * np.sqrt(system.variance() / len(draws))
        else:
            assert awkward_life.mean() == np.inf


@settings(max_examples=8)
@given(power=st.integers(-9, 9), shape=st.floats(0.4, 6), repair=st.floats(1e-6, 3))
def test_the_unit_of_time_changes_nothing(power, shape, repair):
    unit = 7.0**power
    for plain, scaled in zip(systems(1, shape, repair), systems(unit, shape, repair), strict=True):
        mean = plain.mttf()
        assert scaled.mttf() / unit == pytest.approx(mean, rel=1e-10)
        assert scaled.variance() / unit**2 == pytest.approx(plain.variance(), rel=1e-10)
        assert scaled.reliability(mean * unit) == pytest.approx(plain.reliability(mean), rel=1e-7)


def test_a_fleet_equals_its_members():
    shapes, repairs, times = np.array([1.0, 3.0]), np.array([[0.1], [0.2], [0.4]]), np.array([1.0, 9.0])
    for kind, fleet in enumerate(systems(1, shapes, repairs)):
        curves = fleet.reliability(times[:, None, None])
        for i, j in [(0, 1), (2, 0)]:
            member = systems(1, shapes[j], repairs[i, 0])[kind]
            assert fleet.mttf()[i, j] == pytest.approx(member.mttf(), rel=1e-12)
            assert curves[:, i, j] == pytest.approx(member.reliability(times), rel=1e-9)
        assert fleet.simulate(runs=10, rng=1).value.shape == (3, 2)


def test_a_life_that_is_not_exponential_is_only_simulated():
    # With repairs that never end in time, both means are known.
    for name, system, mean in [
        ("lives", ParallelPair(lives=[WEARS, WEARS], repairs=[99, 99]), WEARS.mean() * (2 - 0.5**0.5)),
        ("spare_life", PriorityStandby(life=1, spare_life=WEARS, repair=99), 1 + WEARS.mean()),
    ]:
        for method, *given_values in [("mttf",), ("variance",), ("transform", 1), ("reliability", 1)]:
            with pytest.raises(ValueError, match=f"^{name} must be exponential.*simulate"):
                getattr(system, method)(*given_values)
        result = system.simulate(rng=1)
        assert abs(result.value - mean) < 4.5 * result.stderr


def test_a_survivor_keeps_its_age():
    assert PriorityStandby(life=10, spare_life=2.5, repair=1).simulate(runs=2).value == 32.5
    # Unit 1 is out from 3 to 4 and from 7 to 8.
    assert ParallelPair(lives=[3, 7.5], repairs=[1, 1]).simulate(runs=2).value == 7.5


@pytest.mark.parametrize(
    "life", [stats.weibull_min(1), stats.gamma(1), stats.make_distribution(stats.gamma)(a=1.0)]
)
def test_an_exponential_life_under_another_name_is_accepted(life):
    assert ParallelPair(lives=[life, life], repairs=[EXPON, EXPON]).mttf() == pytest.approx(2)


def test_a_structure_can_be_a_unit():
    life = parallel("a", "b").lifetime({"a": EXPON, "b": EXPON})
    assert PriorityStandby(life=life, spare_life=EXPON, repair=EXPON).mttf() == pytest.approx(1 + 1.5 * 2)


def test_heavy_tails():
    system = PriorityStandby(life=stats.lomax(1.5), spare_life=EXPON, repair=EXPON)
    assert (system.mttf(), system.variance()) == (pytest.approx(5, rel=1e-9), np.inf)
    with pytest.warns(AccuracyWarning, match="no finite variance"):
        system.simulate(runs=10, rng=1)


def test_a_hopeless_simulation_is_refused():
    with pytest.raises(TooLargeError, match="mttf"):
        StandbyPair(lives=[2, 2], repairs=[1, 1]).simulate()


@pytest.mark.parametrize("system", systems())
def test_a_history_has_no_gaps_and_ends_as_the_simulation_does(system):
    for seed in range(20):
        spans, events = system.history(cycles=1000, rng=seed)
        [end] = {time for marks in events.values() for time, kind in marks if kind == "system down"}
        assert end == system.failure_times(runs=1, rng=seed)[0]
        for lane in spans.values():
            assert (lane[0][0], lane[-1][1]) == pytest.approx((0, end))
            assert all(before[1] == pytest.approx(after[0]) for before, after in pairwise(lane))


def test_a_history_stops_when_asked():
    spans, events = StandbyPair(lives=[2, 2], repairs=[1, 1]).history(cycles=3)
    assert spans["Unit 1"] == [(0, 2, "working"), (2, 3, "repair"), (3, 4, "standby"), (4, 6, "working")]
    assert events == {"Unit 1": [(2, "failure")], "Unit 2": [(4, "failure")]}


@pytest.mark.parametrize("system", systems())
def test_a_used_model_can_be_pickled(system):
    assert system.mttf() == pickle.loads(pickle.dumps(system)).mttf()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"lives": EXPON}, "lives must be a pair"),
        ({"lives": [EXPON] * 3}, "it has 3"),
        ({"lives": [EXPON, 0]}, r"lives\[1\]"),
        ({"repairs": [-1, 1]}, r"repairs\[0\]"),
        ({"repairs": [1, np.nan]}, r"repairs\[1\]"),
        ({"repairs": "12"}, "repairs must be a pair"),
        ({"repairs": [[1, 2], [1, 2, 3]]}, "broadcast"),
        ({"overload_shocks": [0, 1.5]}, r"overload_shocks\[1\] must be a probability"),
        ({"overload_lives": [stats.poisson(1), None]}, r"overload_lives\[0\]"),
    ],
)
def test_bad_arguments_are_named(change, message):
    with pytest.raises((TypeError, ValueError), match=message):
        ParallelPair(**{"lives": [EXPON, EXPON], "repairs": [1, 1]} | change)


def test_bad_questions_are_named():
    system = systems()[1]
    for ask, message in [
        (lambda: system.reliability(-1), "t must"),
        (lambda: system.reliability(np.nan), "t must"),
        (lambda: system.transform(-1 + 1j), "real part of s"),
        (lambda: system.simulate(runs=1), "runs"),
        (lambda: system.history(cycles=0), "cycles"),
        (systems(repair=np.array([1, 2]))[1].history, "one system"),
    ]:
        with pytest.raises(ValueError, match=message):
            ask()
