"""From a circuit to diagrams: simplify, split into modules, and build each in a good order."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np

from relcore._errors import TooLargeError
from relcore._progress import progress
from relcore.structure._circuit import Circuit
from relcore.structure._compiled import Compiled, Module
from relcore.structure._diagram import Diagram, threshold
from relcore.structure._kernel import MAX_WORK, OverBudget, Store
from relcore.structure._modules import split
from relcore.structure._order import candidates
from relcore.structure._schedule import Schedule
from relcore.structure._simplify import simplify

_small_threshold = lru_cache(maxsize=256)(threshold)


def compile_circuit(circuit: Circuit) -> Compiled:
    modules = []
    for part, signals in split(simplify(circuit)):
        rule, inputs = part.gates[-1]
        if len(part.gates) > 1 or len(inputs) > part.components:
            diagram, order = build(part)
            modules.append(Module(diagram, tuple(signals[index] for index in order)))
        elif isinstance(rule, Diagram):
            modules.append(Module(rule, tuple(signals)))
        else:
            make = _small_threshold if len(inputs) < 30 else threshold
            modules.append(Module(make(rule, len(inputs)), tuple(signals), symmetric=True))
    return Compiled(circuit.components, modules)


def build(circuit: Circuit) -> tuple[Diagram, list[int]]:
    with progress("decision diagram") as bar:
        for order in candidates(circuit):
            try:
                return _build(circuit, order, bar.update), order
            except OverBudget:
                pass
    raise TooLargeError(f"limit {MAX_WORK}; use simulate()")


def _build(circuit: Circuit, order: list[int], report: Callable[[int], Any]) -> Diagram:
    s, store = Schedule(circuit, order), Store(len(order), report)
    store.budget = 30_000_000
    e = np.zeros(s.size, np.int64)
    e[1 : len(order) + 1] = store.variables()
    for r in s.rounds:
        o, a, b = r.T
        e[o] = store.combine(e[a >> 1] ^ a & 1, e[b >> 1] ^ b & 1)
    return store.export(e[[s.output >> 1]] ^ s.output & 1)[0]
