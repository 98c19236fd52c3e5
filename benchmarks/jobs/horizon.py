"""Finite horizons: a stock of spares, thresholds by age, and their growth with size. No peer has either."""

import numpy as np
from scipy import signal, stats

from benchmarks import Job, Scaling, Timed

SLOTS, SETUP, PART = 5, 0.3, 0.1
LIFE = stats.weibull_min(2)
HORIZON = 100 * LIFE.mean()
SHARES = np.linspace(0, 1, 21)[1:]


def spares(stock: int = 50, horizon: float = HORIZON) -> Timed:
    from relcore import SpareAllocation

    def solve() -> list[float]:
        model = SpareAllocation(
            life=LIFE, slots=SLOTS, spares=stock, setup_cost=SETUP, part_cost=PART, idle_rate=1
        )
        model.policy(horizon)
        return model.cost(horizon * SHARES).tolist()

    return solve


def plain_recursion() -> list[float]:
    """The same costs by the midpoint rule, on one very fine grid."""
    x = np.linspace(0, HORIZON, 100_001)
    failed, values = LIFE.cdf(np.append(0, x + x[1] / 2)), [x]
    for _ in range(50):
        fits = [
            SETUP + j * PART + signal.fftconvolve(value, np.diff(failed**j))[: len(x)]
            for j, value in enumerate(values, start=1)
        ]
        values = [np.min([x, *fits], axis=0), *values[: SLOTS - 1]]
    return np.interp(HORIZON * SHARES, x, values[0]).tolist()


def thresholds(ages: int) -> Timed:
    from relcore import RepairOrIdle

    def solve() -> float:
        model = RepairOrIdle(life=LIFE, repair=stats.gamma(2, scale=0.025), repair_cost=0.2, idle_rate=1)
        return float(model.threshold(np.linspace(0, 2, ages)).mean())

    return solve


JOBS = [
    Job(
        name="spares",
        title="50 spares in 5 slots: the policy and the costs over 100 mean lives",
        ours=spares,
        reference=plain_recursion,
        tolerance=1e-6,
    ),
    Scaling(
        name="spares-size",
        title="Spares in 5 slots, over 100 mean lives",
        ours=spares,
        size=50,
        unit="spares",
    ),
    Scaling(
        name="spares-and-horizon-size",
        title="Spares in 5 slots, over two mean lives for each spare",
        ours=lambda stock: spares(stock, 2 * stock * LIFE.mean()),
        size=50,
        unit="spares",
    ),
    Scaling(name="thresholds-size", title="Repair thresholds", ours=thresholds, size=200, unit="ages"),
]
