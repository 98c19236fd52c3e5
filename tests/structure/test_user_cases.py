"""Small inputs of the kinds that other reliability tools have got wrong."""

import math

import pytest
from pytest import approx

from relcore import from_cuts, network


def test_a_component_in_every_cut_has_infinite_risk_reduction_worth():
    system = from_cuts([["a", "b"], ["a", "c", "d"]])
    q = {"a": 0.0406718, "b": 0.0890767, "c": 0.0758835, "d": 3.03e-05}
    assert system.unreliability(q) == approx(0.0036229949124637903, rel=1e-12)
    assert (system.count_minimal_cuts(), system.count_minimal_paths()) == (2, 3)
    assert system.importance(q, "risk_reduction_worth") == approx(
        {"a": math.inf, "b": 38742.206231347875, "c": 1.0000235129799548, "d": 1.0000235129799548}, rel=1e-9
    )


def test_fussell_vesely_is_not_the_chance_of_being_down_with_the_system():
    system = from_cuts([["a"], ["b", "c"]])
    assert system.unreliability(0.1) == approx(0.109, rel=1e-12)
    assert (system.count_minimal_cuts(), system.count_minimal_paths()) == (2, 2)
    assert system.importance(0.1, "fussell_vesely") == approx(
        {"a": 100 / 109, "b": 10 / 109, "c": 10 / 109}, rel=1e-12
    )
    assert system.importance(0.1, "criticality") == approx(
        {"a": 99 / 109, "b": 9 / 109, "c": 9 / 109}, rel=1e-12
    )


def test_one_event_under_two_gates_is_one_event(read):
    tree = read(
        {
            "top": '<and><gate name="g1"/><gate name="g2"/></and>',
            "g1": '<or><basic-event name="a"/><basic-event name="b"/></or>',
            "g2": '<or><basic-event name="a"/><basic-event name="c"/></or>',
        }
    )
    assert tree.probability() == approx(0.109, rel=1e-12)


def test_a_voting_gate_counts_failures(read):
    events = "".join(f'<basic-event name="{name}"/>' for name in "abcd")
    tree = read({"top": f'<atleast min="2">{events}</atleast>'}, dict.fromkeys("abcd", 1e-5))
    assert tree.probability() == approx(5.9999200003e-10, rel=1e-12, abs=0)


def test_a_union_of_three_causes():
    system = from_cuts([["a"], ["b"], ["c"]])
    assert system.unreliability({"a": 0.1, "b": 0.2, "c": 0.3}) == approx(0.496, rel=1e-12)
    assert (system.count_minimal_cuts(), system.count_minimal_paths()) == (3, 1)


@pytest.mark.parametrize("perfect", [1, 1.0])
def test_a_perfect_link(perfect):
    edges = {"a": ["s", "u"], "b": ["s", "v"], "c": ["u", "v"], "d": ["u", "t"], "e": ["v", "t"]}
    p = dict.fromkeys("abde", 0.9) | {"c": perfect}
    assert network(edges, ["s", "t"]).reliability(p) == approx(0.9801, rel=1e-12)


def test_routes_through_a_grid_share_links(grid):
    system = grid(3)
    assert system.reliability(0.9) == approx(0.972502171407, rel=1e-12)
    assert (system.count_minimal_cuts(), system.count_minimal_paths()) == (30, 12)
