from itertools import pairwise, product

import matplotlib.pyplot as plt
import networkx as nx
import pytest
from matplotlib.patches import Rectangle

from relcore import TooLargeError, from_cuts, from_function, k_out_of_n, network, parallel, series
from relcore.plot import block_diagram

BRIDGE = network({1: ("s", "u"), 2: ("s", "v"), 3: ("u", "v"), 4: ("u", "t"), 5: ("v", "t")}, ["s", "t"])
NESTED = series("a", parallel(series("b", "c"), "d", series("a", parallel("e", "b"))))
LONG = series(*(parallel(f"a long name {i % 3}", f"spare {i % 2}") for i in range(14)))


def boxes(ax):
    return [patch for patch in ax.patches if isinstance(patch, Rectangle)]


def conducts(ax, working):
    """Read the drawing as an electrical circuit, from its geometry alone."""

    def spot(x, y):
        return round(x + 1e-9, 6), round(y + 1e-9, 6)

    circuit = nx.Graph()
    for wire in ax.collections[0].get_segments():
        circuit.add_edges_from(pairwise(spot(*point) for point in wire))
    for box, text in zip(boxes(ax), ax.texts, strict=True):
        if text.get_text() in working:
            y = box.get_center()[1]
            circuit.add_edge(spot(box.get_bbox().x0, y), spot(box.get_bbox().x1, y))
    return nx.has_path(circuit, *(spot(*end.get_center()) for end in ax.patches[-2:]))


@pytest.mark.parametrize(
    "system",
    [
        NESTED,
        NESTED.dual(),
        LONG,
        BRIDGE,
        BRIDGE.dual(),
        series("a"),
        parallel(BRIDGE, 6),
        from_cuts([[1, 2], [2, 3], [4]]),
        from_function(lambda x: 3 * x["a"] + 2 * x["b"] + x["c"] >= 3, ["a", "b", "c"]),
    ],
)
def test_the_drawing_conducts_exactly_when_the_system_works(system):
    ax = block_diagram(system)
    for bits in product((0, 1), repeat=len(system.components)):
        state = dict(zip(system.components, bits, strict=True))
        assert conducts(ax, {str(name) for name in state if state[name]}) == system.works(state)


def test_boxes_keep_apart_and_a_long_series_is_folded():
    ax = block_diagram(LONG)
    frames = [box.get_bbox() for box in boxes(ax)]
    assert all(frame.count_overlaps(frames) == 1 for frame in frames)
    assert ax.figure.get_figwidth() < 8


@pytest.mark.parametrize("size", [None, (2, 1), (12, 8)])
def test_names_stay_text_and_stay_inside_their_boxes(size):
    names = [r"$\nonsense{$", "<b>x</b>", "WWWWWWWW", "the main feed pump of boiler two", ("a", 1), "x" * 500]
    ax = block_diagram(parallel(*names), ax=size and plt.subplots(figsize=size, dpi=300)[1])
    ax.figure.canvas.draw()
    assert [text.get_text() for text in ax.texts][:3] == names[:3]
    for box, text in zip(boxes(ax), ax.texts, strict=True):
        assert all(box.get_window_extent().contains(*c) for c in text.get_window_extent().corners())


def test_a_voter_says_how_many_are_needed():
    assert block_diagram(k_out_of_n(2, *"abcd")).texts[-1].get_text() == "2/4"
    assert block_diagram(k_out_of_n(2, *"abcd").dual()).texts[-1].get_text() == "3/4"


def test_a_network_that_cannot_connect_says_so():
    ax = block_diagram(network({"a": (1, 2), "b": (3, 4)}))
    assert [text.get_text() for text in ax.texts] == ["never works"]


def test_every_box_of_a_failed_component_is_dashed():
    ax = block_diagram(BRIDGE, failed={3}, highlight=[1])
    drawn = list(zip(boxes(ax), ax.texts, strict=True))
    assert [text.get_text() for box, text in drawn if box.get_linestyle() == "--"] == ["3", "3"]
    assert [text.get_text() for box, text in drawn if box.get_linewidth() > 2] == ["1", "1"]


def test_deep_nesting_needs_no_recursion():
    system = series("a")
    for _ in range(5000):
        system = series(system)
    assert len(boxes(block_diagram(system))) == 1


def test_too_many_boxes_are_refused_before_a_figure_is_made():
    doubled = series("a")
    for _ in range(60):
        doubled = parallel(doubled, doubled)
    for system in (series(*range(201)), doubled, network(nx.grid_2d_graph(5, 5))):
        with pytest.raises(TooLargeError, match="more than 200 boxes"):
            block_diagram(system)
    assert not plt.get_fignums()
    assert len(boxes(block_diagram(series(*range(200))))) == 200


def test_bad_arguments_are_named():
    with pytest.raises(TypeError, match="system must be a System"):
        block_diagram(["a", "b"])
    with pytest.raises(TypeError, match="failed must be a collection"):
        block_diagram(NESTED, failed="ab")
    with pytest.raises(ValueError, match=r"highlight .* no 'z'"):
        block_diagram(NESTED, highlight=["z"])
