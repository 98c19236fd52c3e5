import matplotlib.pyplot as plt
import numpy as np
import pytest

from relcore import TooLargeError, plot
from relcore.book._plotted import plotted_data


def legend_colours(ax):
    legend = ax.get_legend()
    pairs = zip(legend.get_texts(), legend.legend_handles, strict=True)
    return {text.get_text(): patch.get_facecolor() for text, patch in pairs}


def painted(ax, x, y):
    ax.figure.canvas.draw()
    pixels = np.asarray(ax.figure.canvas.buffer_rgba())
    column, row = ax.transData.transform((x, y)).astype(int)
    return pixels[len(pixels) - row, column] / 255


@pytest.mark.parametrize("kinds", [1, 3, 7, 12])
def test_each_cell_has_the_colour_of_its_action(kinds):
    x, y, actions = [1, 2, 4, 8], [10, 20, 30], np.arange(12).reshape(3, 4) % kinds
    ax = plot.policy_map(x, y, actions)
    colours = legend_colours(ax)
    assert len(set(colours.values())) == kinds
    for (i, j), action in np.ndenumerate(actions):
        assert painted(ax, x[j], y[i]) == pytest.approx(colours[str(action)], abs=0.01)


def test_maps_that_share_names_share_colours():
    names = {"wait": "idle", "mend": "repair", "buy": "replace"}
    whole = legend_colours(plot.policy_map([0, 1], [0, 1], [["buy", "mend"], ["wait", "buy"]], names=names))
    part = legend_colours(plot.policy_map([0, 1], [0, 1], [["buy"] * 2] * 2, names=names))
    assert list(whole) == ["idle", "repair", "replace"]
    assert part == {"replace": whole["replace"]}


def test_text_stays_text_in_the_given_axes():
    ax = plt.subplots()[1]
    assert plot.policy_map([0, 1], [0, 1], [[r"$\oops$", "b"]] * 2, ax=ax) is ax
    ax.figure.canvas.draw()
    assert r"\$\oops\$" in legend_colours(ax)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"x": [1, 0]}, "x must be an increasing"),
        ({"y": [0, np.inf]}, "y must be an increasing"),
        ({"x": [0, 1, 2]}, r"\(2, 3\), not \(2, 2\)"),
        ({"actions": [[0, np.nan], [0, 1]]}, "none missing"),
        ({"actions": [[0, None], [0, 1]]}, "none missing"),
        ({"names": {0: "idle"}}, "no entry for the action 1"),
    ],
)
def test_bad_input_is_named(changes, message):
    with pytest.raises(ValueError, match=message):
        plot.policy_map(**{"x": [0, 1], "y": [0, 1], "actions": [[0, 1], [1, 1]]} | changes)


def test_too_many_actions_are_refused():
    with pytest.raises(TooLargeError, match="20 actions"):
        plot.policy_map(range(5), range(5), np.arange(25).reshape(5, 5))


def test_a_map_gives_plain_arrays_to_pin():
    data = {
        name: values for name, values, _ in plotted_data(plot.policy_map([1, 3], [2, 4], np.eye(2)).figure)
    }
    assert type(data["panel 1, layer 1, x"]) is np.ndarray
    assert set(data["panel 1, layer 1, x"]) == {0, 2, 4}
