"""Networks against published values, counts of trees and a classical recursion."""

import math

import networkx as nx
import numpy as np
import pytest
from pytest import approx

from relcore import network, series

BRIDGE = {1: ("s", "u"), 2: ("s", "v"), 3: ("u", "v"), 4: ("u", "t"), 5: ("v", "t")}


@pytest.mark.parametrize(("side", "value"), [(3, 0.972502171407), (6, 0.975644995285), (10, 0.975661623142)])
def test_square_grids(grid, side, value):
    assert grid(side).reliability(0.9) == approx(value, abs=1e-12)


def test_the_bridge():
    assert network(BRIDGE, ["s", "t"]).reliability(0.9) == approx(0.97848, rel=1e-14)
    assert network(BRIDGE).reliability(0.9) == approx(0.97686, rel=1e-14)


def test_two_terminal_paths_are_the_simple_paths(grid):
    routes = nx.all_simple_edge_paths(nx.grid_2d_graph(4, 4), (0, 0), (3, 3))
    assert set(grid(4).minimal_paths()) == {frozenset(tuple(sorted(e)) for e in route) for route in routes}


def test_all_terminal_paths_are_the_spanning_trees():
    graph = nx.random_regular_graph(3, 30, seed=1)
    trees = np.linalg.det(nx.laplacian_matrix(graph).toarray()[1:, 1:])
    assert network(graph).count_minimal_paths() == approx(trees, rel=1e-12)
    assert network(nx.complete_graph(7)).count_minimal_paths() == 7**5


def test_a_complete_graph_follows_the_recursion_on_the_piece_that_holds_one_node():
    q, connected = 0.6, {1: 1.0}
    for n in range(2, 10):
        connected[n] = 1 - sum(
            math.comb(n - 1, j - 1) * connected[j] * q ** (j * (n - j)) for j in range(1, n)
        )
    assert network(nx.complete_graph(9)).reliability(1 - q) == approx(connected[9], rel=1e-12)


def test_a_long_ring_survives_one_break():
    ring = network(nx.cycle_graph(1000))
    assert ring.reliability(0.999) == approx(0.999**1000 + 0.999**999, rel=1e-11)


def test_parallel_edges_loops_and_dead_ends():
    system = network(nx.MultiGraph([(0, 1), (0, 1), (1, 1), (1, 2), (7, 8)]), [0, 1])
    assert system.reliability(0.9) == approx(0.99)
    assert set(system.irrelevant_components) == {(1, 1, 0), (1, 2, 0), (7, 8, 0)}


def test_terminals_that_cannot_meet():
    system = network({"a": (0, 1), "b": (2, 3)}, [0, 3])
    assert (system.reliability(1), system.unreliability(0)) == (0, 1)
    assert (list(system.minimal_paths()), list(system.minimal_cuts())) == ([], [frozenset()])
    assert system.bounds(0.9) == (0, 0)


def test_a_network_shares_components_with_other_blocks():
    assert series(network(BRIDGE, ["s", "t"]), 3).reliability(0.9) == approx(0.9 * 0.99**2)


@pytest.mark.parametrize(
    ("edges", "terminals", "message"),
    [
        ({}, None, "edges is empty"),
        ([(0, 1)], None, "edges must map"),
        ({"a": "st"}, None, r"edges\['a'\] must be a pair"),
        (nx.DiGraph([(0, 1)]), None, "undirected"),
        (BRIDGE, "st", "terminals must be a list"),
        (BRIDGE, ["s", "s"], "two different nodes"),
        (BRIDGE, ["s", "x"], "no edge meets 'x'"),
    ],
)
def test_bad_input_is_named(edges, terminals, message):
    with pytest.raises((TypeError, ValueError), match=message):
        network(edges, terminals)
