import networkx as nx
import numpy as np
import pytest
from scipy.spatial.distance import pdist

from relcore import TooLargeError, network, series
from relcore.plot import network_diagram

EDGES = {1: ("s", "u"), 2: ("s", "v"), 3: ("u", "v"), 4: ("u", "t"), 5: ("v", "t")}
BRIDGE = network(EDGES, ["s", "t"])
PLACES = {"s": (0, 0), "u": (1, 1), "v": (1, -1), "t": (2, 0)}


def centres(ax):
    return np.array([patch.get_center() for patch in ax.patches])


@pytest.mark.parametrize("unit", [1e-6, 1, 1e6])
def test_edges_join_their_nodes_in_any_unit(unit):
    ax = network_diagram(BRIDGE, {node: np.multiply(xy, unit) for node, xy in PLACES.items()})
    at = dict(zip("suvt", centres(ax), strict=True))
    for curve, (u, v) in zip(ax.collections[0].get_segments(), EDGES.values(), strict=True):
        assert curve[[0, -1]] == pytest.approx(np.array([at[u], at[v]]))
    assert centres(ax) == pytest.approx(centres(network_diagram(BRIDGE, PLACES)))
    assert [patch.get_facecolor()[0] < 0.5 for patch in ax.patches] == [True, False, False, True]


def test_the_bridge_is_laid_out_as_a_diamond():
    s, u, v, t = centres(network_diagram(BRIDGE))
    assert s[0] < u[0] < t[0]
    assert (u[1] - s[1]) * (v[1] - s[1]) < 0


@pytest.mark.parametrize(
    "graph",
    [nx.path_graph(2), nx.path_graph(6), nx.star_graph(7), nx.complete_graph(6), nx.Graph([(0, 1), (2, 3)])],
)
def test_the_default_layout_keeps_nodes_apart(graph):
    assert pdist(centres(network_diagram(network(graph)))).min() > 0.35


def test_parallel_edges_and_loops_are_told_apart():
    ax = network_diagram(network({"a": (0, 1), "b": (1, 0), "c": (0, 1), "d": (1, 1), "e": (1, 1)}))
    assert pdist([text.get_position() for text in ax.texts]).min() > 0.2


def test_looks_follow_the_edges():
    ax = network_diagram(BRIDGE, PLACES, failed=[2], widths={1: 0, 2: 1, 3: 2, 4: 4, 5: 4})
    lines = ax.collections[0]
    assert [dashes is not None for _, dashes in lines.get_linestyles()] == [False, True, False, False, False]
    assert np.diff(lines.get_linewidths()) == pytest.approx([1.6, 1.6, 3.2, 0])


def test_names_stay_text_and_large_networks_go_without():
    ax = network_diagram(network({r"$\bad{$": ("$a$", "b")}))
    ax.figure.canvas.draw()
    assert [text.get_text() for text in ax.texts] == [r"$\bad{$", "$a$", "b"]
    ring = network(nx.cycle_graph(41))
    assert not network_diagram(ring).texts
    assert len(network_diagram(ring, labels=True).texts) == 82


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"system": EDGES}, TypeError, "made by network"),
        ({"system": series("a", "b")}, ValueError, "block_diagram"),
        ({"system": BRIDGE.dual()}, ValueError, "block_diagram"),
        ({"system": network(nx.path_graph(401))}, TooLargeError, "401 nodes"),
        ({"positions": [(0, 0)]}, TypeError, "positions must map"),
        ({"positions": {"s": (0, 0)}}, ValueError, "positions has no value for 'u'"),
        ({"positions": PLACES | {"u": (0, np.nan)}}, ValueError, r"positions\['u'\]"),
        ({"positions": PLACES | {"u": (0, 0)}}, ValueError, "'s' and 'u' in one place"),
        ({"widths": dict.fromkeys(EDGES, -1)}, ValueError, "widths"),
        ({"failed": ["s"]}, ValueError, "no 's'"),
    ],
)
def test_refusals_name_their_cause(arguments, error, message):
    with pytest.raises(error, match=message):
        network_diagram(**{"system": BRIDGE, **arguments})
