"""First kernel."""

from relcore.structure._circuit import Circuit
from relcore.structure._diagram import Diagram, from_rows, threshold


def build(circuit: Circuit) -> Diagram:
    n = circuit.components
    rows = [(n, 0, 0), (n, 1, 1)]
    unique: dict[tuple[int, int, int], int] = {}
    memo: dict[tuple[int, int, int], int] = {}

    def node(*row: int) -> int:
        v, low, high = row
        if low == high:
            return low
        if row not in unique:
            unique[v, low, high] = len(rows)
            rows.append((v, low, high))
        return unique[v, low, high]

    def ite(f: int, g: int, h: int) -> int:
        if f < 2 or g == h:
            return g if f else h
        if (g, h) == (1, 0):
            return f
        if (f, g, h) not in memo:
            v = min(rows[x][0] for x in (f, g, h))
            sides = [ite(*(rows[x][s] if rows[x][0] == v else x for x in (f, g, h))) for s in (1, 2)]
            memo[f, g, h] = node(v, *sides)
        return memo[f, g, h]

    signals = [node(v, 0, 1) for v in range(n)]
    for rule, inputs in circuit.gates:
        table = rule if isinstance(rule, Diagram) else threshold(rule, len(inputs))
        made = [0, 1]
        for level, low, high in table.rows:
            made.append(ite(signals[inputs[level]], made[high], made[low]))
        signals.append(made[table.root])
    order = sorted(range(len(rows)), key=lambda i: -rows[i][0])
    place = {old: new for new, old in enumerate(order)}
    kept = [(rows[i][0], place[rows[i][1]], place[rows[i][2]]) for i in order[2:]]
    return from_rows(n, kept, place[signals[circuit.output]])
