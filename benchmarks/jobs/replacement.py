"""Replacement: one optimum, a fleet, and the renewal function."""

from functools import partial
from typing import Any

import numpy as np
from scipy import optimize, special, stats

from benchmarks import Job, Peer, Scaling, Timed

# Weibull shape and scale, and the cost of a failure in planned replacements.
ONE_PART = (2.5, 1000.0, 5.0)
FLEET, SAMPLE = 10_000, 100


def parts(count: int) -> list[tuple[float, float, float]]:
    shape, scale, cost = np.random.default_rng(1).uniform([1.5, 2, 3], [5, 4, 20], (count, 3)).T
    return list(zip(shape, 10**scale, cost, strict=True))


def exact_age(shape: float, scale: float, cost: float) -> float:
    """The root of Aoki et al. (5), whose integral is an incomplete gamma function."""

    def gap(x: float) -> float:
        at_work = special.gamma(1 + 1 / shape) * special.gammainc(1 / shape, x**shape)
        return shape * x ** (shape - 1) * at_work + np.expm1(-(x**shape)) - 1 / (cost - 1)

    return scale * optimize.brentq(gap, 1e-3, 10, xtol=1e-15)


def best_age(shape: Any, scale: Any, cost: Any) -> Timed:
    from relcore import AgeReplacement

    def solve() -> Any:
        life = stats.weibull_min(shape, scale=scale)
        return AgeReplacement(life=life, failure_cost=cost, preventive_cost=1).optimize().interval

    return solve


def fleet(count: int) -> Timed:
    return best_age(*np.transpose(parts(count)))


def ages_repyability(problems: list[tuple[float, float, float]]) -> Timed:
    from repyability import NonRepairable
    from surpyval import Weibull

    def solve(shape: float, scale: float, cost: float) -> float:
        unit = NonRepairable(Weibull.from_params([scale, shape]), planned_cost=1, unplanned_cost=cost)
        return unit.find_optimal_replacement()

    return lambda: [solve(*problem) for problem in problems]


def ages_relife(problems: list[tuple[float, float, float]]) -> Timed:
    from relife.lifetime_models import Weibull
    from relife.policies import AgeReplacementPolicy

    def solve(shape: float, scale: float, cost: float) -> float:
        return float(AgeReplacementPolicy(Weibull(shape, 1 / scale)).compute_optimal_ar(cf=cost, cp=1))

    return lambda: [solve(*problem) for problem in problems]


def age_reliability() -> Timed:
    from reliability.Repairable_systems import optimal_replacement_time

    shape, scale, cost = ONE_PART
    quiet = {"show_time_plot": False, "show_ratio_plot": False, "print_results": False}
    return lambda: optimal_replacement_time(1, cost, scale, shape, **quiet).ORT


def renewals(shape: float, t: Any) -> Timed:
    from relcore import renewal_function

    return lambda: renewal_function(stats.weibull_min(shape), t)


def renewals_repyability(shape: float, t: Any) -> Timed:
    from repyability import NonRepairable
    from surpyval import Weibull

    return lambda: NonRepairable(Weibull.from_params([1.0, shape])).failures(t).expected_failures


def renewals_by_series(shape: float, t: Any) -> list[float]:
    """The power series of M in t ** shape, in enough digits to survive its cancellation."""
    import mpmath as mp

    with mp.workdps(120):
        moments = [mp.gamma(n * mp.mpf(shape) + 1) / mp.factorial(n) for n in range(250)]
        terms = [0]
        for n in range(1, len(moments)):
            terms.append(moments[n] - mp.fsum(moments[j] * terms[n - j] for j in range(1, n)))
        series = [-term / (moments[n] * mp.factorial(n)) for n, term in enumerate(terms)]
        return [float(mp.polyval(series[::-1], -(mp.mpf(x) ** shape))) for x in t]


def repyability(prepare: Any, *arguments: Any, share: float = 1) -> Peer:
    return Peer(name="RePyability", package="repyability", prepare=partial(prepare, *arguments), share=share)


def relife(problems: list[tuple[float, float, float]], share: float = 1) -> Peer:
    return Peer(name="ReLife", package="relife", prepare=partial(ages_relife, problems), share=share)


TIMES = np.linspace(0.5, 5, 10)
JOBS = [
    Job(
        name="age",
        title="One age-replacement optimum",
        ours=partial(best_age, *ONE_PART),
        reference=partial(exact_age, *ONE_PART),
        peers=[
            repyability(ages_repyability, [ONE_PART]),
            relife([ONE_PART]),
            Peer(name="reliability", package="reliability", prepare=age_reliability),
        ],
    ),
    Job(
        name="fleet",
        title=f"A fleet of {FLEET:,} different Weibull parts",
        ours=partial(fleet, FLEET),
        note="The peers solve the parts in a loop.",
        reference=lambda: [exact_age(*part) for part in parts(FLEET)],
        peers=[
            repyability(ages_repyability, parts(SAMPLE), share=SAMPLE / FLEET),
            relife(parts(SAMPLE), share=SAMPLE / FLEET),
        ],
    ),
    *(
        Job(
            name=f"renewal-{shape}",
            title=f"Renewal function at ten times, Weibull shape {shape}",
            ours=partial(renewals, shape, TIMES),
            reference=partial(renewals_by_series, shape, TIMES),
            peers=[repyability(renewals_repyability, shape, TIMES)],
        )
        for shape in (2, 0.5)
    ),
    Scaling(name="fleet-size", title="Age replacement", ours=fleet, size=FLEET, unit="parts"),
    Scaling(
        name="renewal-span",
        title="Renewal function, Weibull shape 2",
        ours=lambda span: renewals(2, np.linspace(0, span, 200)),
        size=20,
        unit="scales of time",
    ),
]
