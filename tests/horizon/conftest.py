import pytest
from scipy import stats

AWKWARD_LIVES = {
    "weibull-0.3": lambda: stats.weibull_min(0.3),
    "weibull-0.5": lambda: stats.weibull_min(0.5),
    "weibull-50": lambda: stats.weibull_min(50),
    "lognormal": lambda: stats.lognorm(1.5),
    "shifted": lambda: stats.expon(loc=0.7, scale=0.5),
    "bounded": lambda: stats.uniform(0.4, 1.1),
    "u-shaped": lambda: stats.beta(0.5, 0.5, scale=2),
    "no-mean": lambda: stats.lomax(0.8),
    "fixed": lambda: 1.3,
    "newer": lambda: stats.Normal(mu=1.0, sigma=0.15),
    "bathtub": lambda: stats.Mixture(
        [
            stats.make_distribution(stats.weibull_min)(c=0.5) * 0.2,
            stats.make_distribution(stats.weibull_min)(c=5.0) * 2.0,
        ],
        weights=[0.25, 0.75],
    ),
}


@pytest.fixture(params=AWKWARD_LIVES, scope="session")
def awkward_life(request):
    return AWKWARD_LIVES[request.param]()
