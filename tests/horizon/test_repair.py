"""The source's model, with one repair."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

from relcore import RepairOrIdle, as_lifetime
from relcore.book.printed.tabata import printed_exponential_g, printed_g

PUMP = RepairOrIdle(life=stats.expon(), repair=stats.expon(scale=0.5), repair_cost=0.2, idle_rate=1)
WORN = RepairOrIdle(
    life=stats.weibull_min(2, scale=10), repair=stats.gamma(2, scale=0.25), repair_cost=2, idle_rate=1
)


def bought(life, repair, age, x):
    """The mean working time after a repair, by adaptive quadrature over the repair time."""

    def worked(wait):
        return (life.restricted_mean(age + x - wait) - life.restricted_mean(age)) / life.sf(age)

    if isinstance(repair, float):
        return worked(repair)
    repair = as_lifetime(repair)
    corners = np.clip(x + age - life.ppf([1e-12, 0.5, 1 - 1e-12]), 0, x)
    return integrate.quad(lambda t: worked(t) * repair.pdf(t), 0, x, points=corners, epsabs=1e-9)[0]


def test_reference_thresholds():
    assert PUMP.threshold(0) == pytest.approx(0.5927836007167078, rel=1e-11)
    assert WORN.threshold(5) == pytest.approx(2.7811779027405916, rel=1e-9)


@pytest.mark.parametrize("price", [1e-9, 1e-4, 0.3, 0.999999])
def test_exponential_closed_forms(price):
    model = replace(PUMP, repair_cost=price)
    assert model.threshold([0, 7, 5000]) == pytest.approx(-np.log1p(-np.sqrt(price)), rel=1e-8)
    assert replace(model, repair=stats.expon()).threshold(0) == pytest.approx(
        stats.gamma(2).ppf(price), rel=1e-8
    )
    assert replace(model, repair=0).threshold(0) == pytest.approx(-np.log1p(-price), rel=1e-8)
    assert replace(model, repair=3).threshold(0) == pytest.approx(3 - np.log1p(-price), rel=1e-8)


def test_an_infinite_density_and_a_horizon_of_100_lives():
    model = RepairOrIdle(life=stats.weibull_min(0.5), repair=0, repair_cost=0.7, idle_rate=1)
    x = np.array([2, 200])
    assert model.threshold(0) == pytest.approx(stats.gamma(2).ppf(0.35) ** 2, rel=1e-10)
    assert model.cost(x) == pytest.approx(x + 0.7 - 2 * stats.gamma(2).cdf(np.sqrt(x)), rel=1e-10)


@pytest.mark.parametrize("repair", [0.1, stats.expon(scale=0.2)], ids=["fixed", "exponential"])
def test_awkward_lives_break_even_at_the_threshold(awkward_life, repair):
    model = RepairOrIdle(life=awkward_life, repair=repair, repair_cost=0.3, idle_rate=2)
    for age in (0, 0.6):
        threshold = model.threshold(age)
        assert bought(awkward_life, repair, age, threshold) == pytest.approx(0.15, rel=1e-7)
        assert model.cost(3, age) == pytest.approx(
            0.3 + 2 * (3 - bought(awkward_life, repair, age, 3)), rel=1e-7
        )


@pytest.mark.parametrize("rule", ["optimal", "always"])
def test_awkward_repair_times_agree_with_simulation(awkward_life, rule):
    model = replace(WORN, repair=awkward_life)
    played = model.simulate([1.7, 5, 12], 3, rule=rule, rng=1)
    assert np.all(np.abs(played.value - model.cost([1.7, 5, 12], 3, rule=rule)) <= 4.5 * played.stderr + 1e-9)


@pytest.mark.parametrize("repeated", [False, True])
@pytest.mark.parametrize(
    ("changes", "age"),
    [
        ({"repair_cost": 1}, 0),
        ({"repair_cost": 5}, 0),
        ({"idle_rate": 0}, 0),
        ({"life": stats.uniform(0, 2)}, 1.7),
        ({"life": stats.uniform(0, 2)}, 3),
        ({"life": 1.0}, 0.9),
        ({"life": stats.weibull_min(3)}, 50),
    ],
)
def test_a_repair_that_never_pays(changes, age, repeated):
    model = replace(PUMP, repeated=repeated, **changes)
    assert model.threshold(age) == np.inf
    assert model.cost(20, age) == pytest.approx(20 * model.idle_rate, rel=1e-9)


def test_a_free_repair_pays_once_it_can_finish():
    assert replace(PUMP, repair_cost=0).threshold(0) == 0
    assert replace(PUMP, repair_cost=0, repair=stats.uniform(2, 1)).threshold(0) == 2


def test_with_no_mean_life_any_price_pays():
    model = RepairOrIdle(life=stats.lomax(0.5), repair=0, repair_cost=1e9, idle_rate=1)
    assert model.threshold(0) == pytest.approx((1 + 5e8) ** 2 - 1, rel=1e-8)


@given(shape=st.floats(0.3, 20), time=st.floats(-9, 9), money=st.floats(-9, 9))
def test_units_change_nothing(shape, time, money):
    def answers(hour, euro):
        model = RepairOrIdle(
            life=stats.weibull_min(shape, scale=hour),
            repair=stats.lognorm(0.5, scale=0.1 * hour),
            repair_cost=0.2 * euro,
            idle_rate=euro / hour,
        )
        return model.threshold(0.3 * hour) / hour, model.cost(2 * hour, 0.3 * hour) / euro

    assert answers(10**time, 10**money) == pytest.approx(answers(1, 1), rel=1e-8)


def test_a_fleet_equals_its_members():
    shapes, costs, ages = np.array([0.7, 2, 4]), np.array([[1], [3]]), np.array([0, 4])[:, None, None]
    fleet = replace(WORN, life=stats.weibull_min(shapes, scale=10), repair_cost=costs)
    thresholds, values = fleet.threshold(ages), fleet.cost(9, ages)
    assert fleet.simulate(9, ages, runs=10, rng=0).value.shape == (2, 2, 3)
    for a, c, s in np.ndindex(2, 2, 3):
        one = replace(WORN, life=stats.weibull_min(shapes[s], scale=10), repair_cost=costs[c, 0])
        assert thresholds[a, c, s] == pytest.approx(one.threshold(ages[a, 0, 0]), rel=1e-10)
        assert values[a, c, s] == pytest.approx(one.cost(9, ages[a, 0, 0]), rel=1e-10)


@pytest.mark.parametrize(
    ("call", "error", "name"),
    [
        (lambda: replace(PUMP, life=0), ValueError, "life"),
        (lambda: replace(PUMP, repair=-1), ValueError, "repair"),
        (lambda: replace(PUMP, repair_cost=np.nan), ValueError, "repair_cost"),
        (lambda: replace(PUMP, idle_rate="1"), TypeError, "idle_rate"),
        (lambda: replace(PUMP, repeated="no"), TypeError, "repeated"),
        (lambda: replace(PUMP, repair_cost=[1, 2], idle_rate=[1, 2, 3]), ValueError, "repair_cost has shape"),
        (lambda: PUMP.threshold(-1), ValueError, "age"),
        (lambda: PUMP.cost(np.inf), ValueError, "remaining"),
        (lambda: PUMP.cost(1, rule="never"), ValueError, "rule"),
        (lambda: PUMP.simulate(1, runs=1), ValueError, "runs"),
    ],
)
def test_bad_input_is_named(call, error, name):
    with pytest.raises(error, match=name):
        call()


def test_printed_g_is_the_double_integral_of_our_copy():
    life, repair, x, y = WORN.life, WORN.repair, 3.0, 5.0

    def inner(t):
        return integrate.fixed_quad(life.cdf, y, x + y - t, n=20)[0] * repair.pdf(t)

    bracket = integrate.quad(repair.cdf, 0, x)[0] + integrate.quad(inner, 0, x)[0]
    assert printed_g(WORN, x, y) == pytest.approx(2 - x * repair.cdf(x) - bracket / life.sf(y), rel=1e-9)


def test_printed_example_2_has_the_wrong_root():
    root = -np.log((2 + np.sqrt(13.6)) / 6)
    assert printed_exponential_g(root, ratio=2, price=0.2) == pytest.approx(0, abs=1e-14)
