import numpy as np
import pytest
from scipy import stats

from relcore import fit_lifetime, plot
from relcore.book.published.lifetimes import AUTOMOTIVE, BEARINGS


def lines(ax):
    return {line.get_label(): line for line in ax.lines}


def test_dots_sit_midway_up_the_kaplan_meier_steps():
    # Survival falls to 5/6, then to 5/6 · 2/4 (the unit censored at 3 is still at risk there), then to 0.
    drawn = lines(plot.probability_plot(fit_lifetime(stats.CensoredData([1, 3, 3, 9], right=[2, 3, 0]))))
    assert list(drawn["failures"].get_xdata()) == [1, 3, 9]
    assert drawn["failures"].get_ydata() == pytest.approx([1 / 12, 3 / 8, 19 / 24])
    assert list(drawn["censored"].get_xdata()) == [2, 3]


@pytest.mark.parametrize(
    ("family", "label", "power"), [("weibull", "Weibull", 1), ("lognormal",) * 2 + (-1,)]
)
def test_the_fit_is_straight_on_its_own_paper(family, label, power):
    fit = fit_lifetime(AUTOMOTIVE, family)
    ax = plot.probability_plot(fit)
    t, p = lines(ax)[label].get_data()
    assert np.diff(ax.yaxis.get_transform().transform(p)) / np.diff(np.log(t)) == pytest.approx(
        fit.shape**power
    )


def test_rivals_are_named_and_must_share_the_records():
    ax = plot.probability_plot(fit_lifetime(BEARINGS), fit_lifetime(BEARINGS, "gamma"))
    assert [text.get_text() for text in ax.get_legend().get_texts()] == ["failures", "Weibull", "gamma"]
    with pytest.raises(ValueError, match="same records"):
        plot.probability_plot(fit_lifetime(BEARINGS), fit_lifetime(AUTOMOTIVE))
    with pytest.raises(TypeError, match="fit_lifetime"):
        plot.probability_plot(BEARINGS)


@pytest.mark.parametrize(
    ("data", "family"),
    [
        ([5], "exponential"),
        ([100, 100.5, 101], "weibull"),
        ([1e-9, 1, 1e9], "lognormal"),
        (stats.CensoredData([3, 7], right=[10] * 50_000), "weibull"),
    ],
)
def test_every_dot_is_in_view_even_after_a_second_set(data, family):
    ax = plot.probability_plot(fit_lifetime(data, family))
    plot.probability_plot(fit_lifetime([1, 2], family), ax=ax).figure.canvas.draw()
    assert all(ax.viewLim.contains(*point) for point in ax.lines[0].get_xydata())
