"""Candidate orders."""

from collections import Counter
from collections.abc import Iterator

from relcore.structure._circuit import Circuit


def candidates(circuit: Circuit) -> Iterator[list[int]]:
    n = circuit.components
    uses = Counter(source for gate in circuit.gates for source in gate.inputs)
    support = [1 << i for i in range(n)]
    for gate in circuit.gates:
        below = 0
        for source in gate.inputs:
            below |= support[source]
        support.append(below)
    size = [bits.bit_count() for bits in support]
    for key in (
        lambda s: (size[s], -uses[s]),
        lambda s: (-uses[s], -size[s]),
        lambda s: (s >= n, -size[s], -uses[s]),
    ):
        order, seen, stack = [], set(), [circuit.output]
        while stack:
            signal = stack.pop()
            if signal not in seen:
                seen.add(signal)
                if signal < n:
                    order.append(signal)
                else:
                    rule, inputs = circuit.gates[signal - n]
                    stack += (sorted(inputs, key=key) if isinstance(rule, int) else inputs)[::-1]
        yield order
