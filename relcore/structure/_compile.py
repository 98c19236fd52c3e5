"""From a circuit to diagrams."""

from relcore.structure._circuit import Circuit
from relcore.structure._compiled import Compiled, Module
from relcore.structure._kernel import build


def compile_circuit(circuit: Circuit) -> Compiled:
    return Compiled(circuit.components, [Module(build(circuit), tuple(range(circuit.components)))])
