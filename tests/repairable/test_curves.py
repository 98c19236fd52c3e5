"""R(t), the mean and the variance against exact results, most of all where digits are easily lost."""

import mpmath as mp
import numpy as np
import pytest
from scipy import stats

from relcore import AccuracyWarning, ParallelPair, PriorityStandby, StandbyPair


def expon(rate):
    return stats.expon(scale=1 / rate)


def chain(moves, times):
    """Mean, variance and R of a Markov chain that starts in state 0 and is absorbed in state None."""
    with mp.workdps(60):
        rates = mp.zeros(1 + max(source for source, _, _ in moves))
        for source, target, rate in moves:
            rates[source, source] -= rate
            if target is not None:
                rates[source, target] += rate
        first = mp.lu_solve(-rates, mp.ones(rates.rows, 1))
        variance = 2 * mp.lu_solve(-rates, first)[0] - first[0] ** 2
        curve = [float(sum(mp.expm(rates * t * first[0])[0, :])) for t in times]
        return float(first[0]), float(variance), curve


def markov_case(kind, speed):
    a, b, c, d = 1.0, 2.5, 0.7 * speed, 1.9 * speed
    lives, repairs = [expon(a), expon(b)], [expon(c), expon(d)]
    if kind == "parallel":
        moves = [(0, 1, a), (0, 2, b), (1, 0, c), (2, 0, d), (1, None, b), (2, None, a)]
        return ParallelPair(lives=lives, repairs=repairs), moves
    if kind == "overload":
        moves = [(0, 1, a * 0.75), (0, 2, b * 0.875), (0, None, a * 0.25 + b * 0.125)]
        moves += [(1, 0, c), (2, 0, d), (1, None, b + 4), (2, None, a + 3)]
        overload = {"overload_shocks": [0.125, 0.25], "overload_lives": [expon(3), expon(4)]}
        return ParallelPair(lives=lives, repairs=repairs, **overload), moves
    if kind == "standby":
        moves = [(0, 1, a), (1, 2, c), (1, None, b), (2, 3, b), (3, 0, d), (3, None, a)]
        return StandbyPair(lives=lives, repairs=repairs), moves
    moves = [(0, 1, a), (1, 0, c), (1, None, b)]
    return PriorityStandby(life=lives[0], spare_life=lives[1], repair=repairs[0]), moves


@pytest.mark.parametrize("speed", [0.01, 1, 100, 1e7, 1e12])
@pytest.mark.parametrize("kind", ["parallel", "overload", "standby", "priority"])
def test_exponential_systems_are_markov_chains(kind, speed):
    system, moves = markov_case(kind, speed)
    times = np.array([1e-9, 1e-3, 0.3, 1, 3, 8])
    mean, variance, curve = chain(moves, times)
    assert system.mttf() == pytest.approx(mean, rel=1e-11)
    assert system.variance() == pytest.approx(variance, rel=1e-10)
    assert system.reliability(times * mean) == pytest.approx(curve, rel=1e-8)
    assert np.all(np.abs(system.reliability(times * mean) - curve) <= system.reliability_error(times * mean))


@pytest.mark.parametrize(
    ("repair", "transform"),
    [
        (1e-7, lambda s: mp.exp(-s * mp.mpf(1e-7))),
        (stats.gamma(0.5, scale=2e-7), lambda s: (1 + s * mp.mpf(2e-7)) ** -0.5),
        (stats.uniform(0, 2e-7), lambda s: -mp.expm1(-s * mp.mpf(2e-7)) / (s * mp.mpf(2e-7))),
    ],
)
def test_very_short_repairs_keep_their_digits(repair, transform):
    def phi(s):
        life, mended = (1 + s / 3) ** -3, transform(s + 1)
        return life * (1 - mended) / (s + 1) / (1 - life * mended)

    system = PriorityStandby(life=stats.gamma(3, scale=1 / 3), spare_life=expon(1), repair=repair)
    with mp.workdps(50):
        mean = float(1 + 1 / (1 - transform(mp.mpf(1))))
        times = mean * np.array([0.01, 1, 5, 10])
        curve = [float(mp.invertlaplace(lambda s: (1 - phi(s)) / s, t)) for t in times]
    assert system.mttf() == pytest.approx(mean, rel=1e-11)
    assert system.reliability(times) == pytest.approx(curve, rel=1e-8)


@pytest.mark.parametrize("shape", [0.5, 2, 5])
def test_a_reliable_standby_pair_with_wear(shape):
    life = stats.weibull_min(shape)
    system = StandbyPair(lives=[life, life], repairs=[1e-7, 1e-7])
    mean = life.mean() * (1 + 1 / life.cdf(1e-7))
    assert system.mttf() == pytest.approx(mean, rel=1e-11)
    if shape > 1:
        assert system.reliability(mean * np.arange(7)) == pytest.approx(np.exp(-np.arange(7)), rel=1e-8)


def test_a_fixed_repair_against_a_finite_sum():
    # The first failure of a unit that comes within the repair time of the one before, in a Poisson process.
    def exact(t):
        terms = range(int(t / 0.5) + 2)
        return float(sum(mp.exp(-t) * mp.mpf(t - max(n - 1, 0) * 0.5) ** n / mp.factorial(n) for n in terms))

    times = np.linspace(0, 12, 97)
    system = StandbyPair(lives=[expon(1)] * 2, repairs=[0.5, 0.5])
    errors = np.abs(system.reliability(times) - [exact(t) for t in times])
    assert errors.max() < 1e-7
    assert np.all(errors <= system.reliability_error(times) + 1e-15)


@pytest.mark.parametrize("repair", [1e-7, 0.01, 0.5, 30])
def test_the_curve_never_rises(repair):
    for system in (
        ParallelPair(lives=[expon(1), expon(2)], repairs=[repair, 2 * repair]),
        StandbyPair(lives=[stats.weibull_min(3), expon(2)], repairs=[repair, repair]),
        PriorityStandby(life=stats.weibull_min(3), spare_life=expon(2), repair=repair),
    ):
        curve = system.reliability([0, *np.geomspace(1e-9, 1e3, 300) * system.mttf(), np.inf])
        assert (curve[0], curve[-1]) == (1, 0)
        assert np.all(np.diff(curve) <= 0)


def test_fixed_lives_give_exact_steps_and_corners():
    standby = StandbyPair(lives=[1, 2], repairs=[expon(1), expon(1)])
    first, second = 1 - np.exp(-2), 1 - np.exp(-1)
    assert standby.reliability([2.9, 3, 4, 6]) == pytest.approx([1, first, first * second, first**2 * second])
    priority = PriorityStandby(life=3, spare_life=expon(1), repair=1)
    assert priority.reliability([3, 3.5, 6, 7.25]) == pytest.approx(np.exp([0, -0.5, -1, -1.25]))


def test_a_curve_too_rough_to_invert_says_so():
    system = PriorityStandby(life=1, spare_life=expon(1), repair=stats.uniform(1e-3, 1e-6))
    with pytest.warns(AccuracyWarning, match="reliability_error"):
        system.reliability(np.linspace(900, 1100, 7))


@pytest.mark.parametrize(
    "system",
    [
        ParallelPair(lives=[expon(1)] * 2, repairs=[0, 0]),
        StandbyPair(lives=[stats.uniform(2, 1)] * 2, repairs=[1, stats.uniform(0, 2)]),
        StandbyPair(lives=[2, 2], repairs=[2, 2]),
        PriorityStandby(life=1, spare_life=expon(1), repair=0),
    ],
)
def test_a_system_that_never_fails(system):
    assert (system.mttf(), system.variance(), system.reliability(1e9)) == (np.inf, np.inf, 1)
    assert system.transform(0.1) == 0


def test_shocks_bring_down_a_pair_with_instant_repairs():
    system = ParallelPair(lives=[expon(1)] * 2, repairs=[0, 0], overload_shocks=[0.1, 0.1])
    assert system.mttf() == pytest.approx(5)
    assert system.reliability([1, 20]) == pytest.approx(np.exp([-0.2, -4]), rel=1e-9)


def test_the_transform_at_complex_points():
    s = np.array([0, 1e-12, 0.3, 2 + 40j, 5j, 1e4])
    system = PriorityStandby(life=stats.gamma(2), spare_life=expon(1), repair=0.5)
    life, mended = (1 + s) ** -2.0, np.exp(-0.5 * (s + 1))
    exact = life * (1 - mended) / (s + 1) / (1 - life * mended)
    assert system.transform(s) == pytest.approx(exact, rel=1e-9, abs=0)
