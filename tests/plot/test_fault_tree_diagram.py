import pytest
from matplotlib.patches import Polygon, Rectangle

from relcore import TooLargeError, read_open_psa, series
from relcore.plot import fault_tree_diagram


def events(*names):
    return "".join(f'<event name="{name}"/>' for name in names)


@pytest.fixture
def read(tmp_path):
    def read(gates, basics):
        body = "".join(f'<define-gate name="{name}">{rule}</define-gate>' for name, rule in gates.items())
        for name in basics:
            body += f'<define-basic-event name="{name}"><float value="0.25"/></define-basic-event>'
        body += '<define-house-event name="winter"><constant value="true"/></define-house-event>'
        file = tmp_path / "tree.xml"
        file.write_text(f'<opsa-mef><define-fault-tree name="t">{body}</define-fault-tree></opsa-mef>')
        return read_open_psa(file)

    return read


@pytest.fixture
def tree(read):
    gates = {
        "top": f"<or>{events('left', 'shared')}<not>{events('a')}</not></or>",
        "left": f"<xor>{events('shared', 'winter')}</xor>",
        "shared": f'<atleast min="2">{events("a", "b", "$x^$")}</atleast>',
    }
    return read(gates, ["a", "b", "$x^$"])


def words(ax):
    return " ".join(text.get_text() for text in ax.texts)


def triangles(ax):
    return sum(isinstance(patch, Polygon) and len(patch.get_xy()) == 4 for patch in ax.patches)


def test_every_kind_of_event_is_drawn_and_a_shared_gate_is_opened_once(tree):
    ax = fault_tree_diagram(tree)
    ax.figure.canvas.draw()
    assert words(ax) == "top OR left XOR shared ≥2 NOT shared winter true a 0.25 b 0.25 $x^$ 0.25 a 0.25"
    assert triangles(ax) == 1
    frames = [patch.get_bbox() for patch in ax.patches if isinstance(patch, Rectangle)]
    assert all(frame.count_overlaps(frames) == 1 for frame in frames)


def test_a_part_can_be_drawn(tree):
    ax = fault_tree_diagram(tree, top="left", depth=1)
    assert (words(ax), triangles(ax)) == ("left XOR shared winter true", 1)


def test_each_appearance_of_an_event_is_highlighted(tree):
    ax = fault_tree_diagram(tree, highlight=["a"])
    picked = {round(p.get_center()[0], 9) for p in ax.patches if p.get_linewidth() > 2}
    assert picked == {round(text.get_position()[0], 9) for text in ax.texts if text.get_text() == "a"}
    assert len(picked) == 2


def test_a_deep_tree_is_refused_with_a_depth_that_fits(read):
    gates = {f"g{i}": f"<and>{events('a', f'g{i + 1}')}</and>" for i in range(3000)}
    deep = read(gates, ["a", "g3000"])
    with pytest.raises(TooLargeError, match=r"more than 100 events.*depth=49"):
        fault_tree_diagram(deep)
    assert triangles(fault_tree_diagram(deep, depth=49)) == 1


def test_a_chain_of_single_inputs_is_not_cut_short_in_silence(read):
    chain = read({f"g{i}": f"<not>{events(f'g{i + 1}')}</not>" for i in range(150)}, ["g150"])
    with pytest.raises(TooLargeError):
        fault_tree_diagram(chain)


def test_bad_arguments_are_named(tree):
    with pytest.raises(TypeError, match="block_diagram"):
        fault_tree_diagram(series("a"))
    with pytest.raises(ValueError, match="top must name"):
        fault_tree_diagram(tree, top="missing")
    with pytest.raises(ValueError, match="depth"):
        fault_tree_diagram(tree, depth=0)
