"""How a system was put together: a block holds components and other blocks."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any

from relcore.structure._circuit import Circuit, Gate
from relcore.structure._diagram import Diagram


@dataclass(frozen=True, eq=False, repr=False)
class Block:
    """``parts`` are names and blocks. The ``rule`` is k for "at least k work", a diagram or a graph."""

    rule: Any
    parts: tuple[Any, ...] = field(default=())


def inside_out(top: Block) -> tuple[list[Hashable], list[Block]]:
    """The names in order of first mention, and each block once, after those that it holds."""
    names: dict[Hashable, None] = {}
    blocks, seen, stack = [], {top}, [(top, iter(top.parts))]
    while stack:
        for part in stack[-1][1]:
            if not isinstance(part, Block):
                names[part] = None
            elif part not in seen:
                seen.add(part)
                stack.append((part, iter(part.parts)))
                break
        else:
            blocks.append(stack.pop()[0])
    return list(names), blocks


def to_circuit(top: Block) -> Circuit:
    names, blocks = inside_out(top)
    signal = {part: index for index, part in enumerate([*names, *blocks])}
    gates = []
    for block in blocks:
        rule, parts = block.rule, block.parts
        if not isinstance(rule, int | Diagram):
            rule, order = rule.compiled
            parts = tuple(parts[index] for index in order)
        gates.append(Gate(rule, tuple(signal[part] for part in parts)))
    return Circuit(len(names), gates, signal[top])
