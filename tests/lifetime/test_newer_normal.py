import pytest
from scipy import stats

from relcore import as_lifetime


def test_the_newer_normal_keeps_its_parameters():
    normal = stats.Normal(mu=10.0, sigma=1.0)
    assert as_lifetime(normal).mean() == pytest.approx(10)
    assert as_lifetime(normal + 20).mean() == pytest.approx(30)
