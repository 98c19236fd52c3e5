"""Fault trees: the Aralia set, from file to answer, and growth with depth.

The folder holds one Open-PSA file for each tree, and ``expected.csv`` with the columns ``tree``,
``coherent`` (0 or 1), ``probability`` (to six digits) and ``minimal_cut_sets``.
"""

import csv
import subprocess
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from benchmarks import Job, Peer, Scaling, Timed, aralia_folder

SIX_DIGITS = 5e-6
SCRAM_SECONDS = 60


def expected(column: str = "probability", *, coherent: bool = True) -> dict[str, float]:
    with (aralia_folder() / "expected.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row[column] and int(row["coherent"]) == coherent]
    return {row["tree"]: float(row[column]) for row in rows}


def each_tree(solve: Callable[[Path], Any], *, coherent: bool = True) -> Timed:
    names = list(expected(coherent=coherent))
    files = {name: aralia_folder() / f"{name}.xml" for name in names}
    return lambda: {name: value for name, path in files.items() if (value := solve(path)) is not None}


def probabilities(*, coherent: bool = True) -> Timed:
    from relcore import read_open_psa

    return each_tree(lambda path: read_open_psa(path).probability(), coherent=coherent)


def cut_sets() -> Timed:
    from relcore import read_open_psa

    return each_tree(lambda path: read_open_psa(path).system.count_minimal_cuts())


def with_repyability() -> Timed:
    from repyability import FaultTree

    def solve(path: Path) -> Any:
        root = ElementTree.parse(path)
        gates: dict[str, tuple[Any, ...]] = {}
        for gate in root.iter("define-gate"):
            (formula,) = gate
            inputs = [argument.attrib["name"] for argument in list(formula) or [formula]]
            if formula.tag == "atleast":
                gates[gate.attrib["name"]] = "vote", int(formula.attrib["min"]), inputs
            else:
                gates[gate.attrib["name"]] = "and" if formula.tag == "and" else "or", inputs
        used = {name for gate in gates.values() for name in gate[-1]}
        events = {
            event.attrib["name"]: float(event[0].attrib["value"])
            for event in root.iter("define-basic-event")
            if event.attrib["name"] in used
        }
        try:
            return FaultTree(gates, events).top_event_probability()
        except NotImplementedError:
            return None

    return each_tree(solve)


def with_scram(*, coherent: bool = True) -> Timed:
    def solve(path: Path) -> float | None:
        # The probability comes from the whole diagram. The limit only spares SCRAM a list of cut sets.
        command = ["scram", "--bdd", "--probability", "true", "--limit-order", "1", str(path)]
        try:
            report = ElementTree.fromstring(subprocess.check_output(command, timeout=SCRAM_SECONDS))
        except subprocess.TimeoutExpired:
            return None
        return float(next(report.iter("sum-of-products")).attrib["probability"])

    return each_tree(solve, coherent=coherent)


def deep_tree(depth: int) -> Timed:
    """Gates alternate between AND and OR, and each shares an event with the next."""
    from relcore import read_open_psa

    lines = []
    for gate in range(depth):
        kind = "and" if gate % 2 else "or"
        below = f'<gate name="g{gate + 1}"/>' if gate + 1 < depth else ""
        shared = f'<and><event name="e{gate}"/><event name="e{gate + 1}"/></and>'
        own = shared if kind == "or" else shared.replace("and>", "or>")
        lines.append(f'<define-gate name="g{gate}"><{kind}>{own}{below}</{kind}></define-gate>')
    for event in range(depth + 1):
        lines.append(f'<define-basic-event name="e{event}"><float value="0.3"/></define-basic-event>')
    folder = tempfile.TemporaryDirectory()
    text = f'<opsa-mef><define-fault-tree name="deep">{"".join(lines)}</define-fault-tree></opsa-mef>'
    Path(folder.name, "deep.xml").write_text(text, encoding="utf-8")
    return lambda: read_open_psa(Path(folder.name, "deep.xml")).probability()


JOBS = [
    Job(
        name="aralia",
        title="The 39 coherent Aralia fault trees: exact probability",
        ours=probabilities,
        peers=[
            Peer(name="RePyability", package="repyability", prepare=with_repyability),
            Peer(name="SCRAM", program="scram", prepare=with_scram),
        ],
        reference=expected,
        tolerance=SIX_DIGITS,
        needs_aralia=True,
        note="The reference has six digits. SCRAM is started once for each tree, and lists no cut set "
        "of more than one event. Where RePyability refuses a tree as too large, its time until then counts.",
    ),
    Job(
        name="aralia-negations",
        title="The three Aralia trees with negations: exact probability",
        ours=partial(probabilities, coherent=False),
        peers=[Peer(name="SCRAM", program="scram", prepare=partial(with_scram, coherent=False))],
        reference=partial(expected, coherent=False),
        tolerance=SIX_DIGITS,
        needs_aralia=True,
        note=f"RePyability has no negations. SCRAM is stopped after {SCRAM_SECONDS} s on a tree.",
    ),
    Job(
        name="aralia-cuts",
        title="The 39 coherent Aralia fault trees: number of minimal cut sets",
        ours=cut_sets,
        reference=partial(expected, "minimal_cut_sets"),
        tolerance=0,
        needs_aralia=True,
        note="The peers count by listing, and one tree has 82,000,000,000.",
    ),
    Scaling(
        name="tree-depth", title="A deep fault tree, from its file", ours=deep_tree, size=5_000, unit="gates"
    ),
]
