"""A system of components that each work or have failed."""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from relcore._arrays import Array, Value, plain
from relcore.structure._block import Block, inside_out, to_circuit
from relcore.structure._compile import compile_circuit
from relcore.structure._compiled import Compiled
from relcore.structure._inputs import Chances, probabilities


@dataclass(frozen=True, eq=False, repr=False)
class System:
    """A monotone system."""

    _block: Block

    @cached_property
    def components(self) -> tuple[Hashable, ...]:
        return tuple(inside_out(self._block)[0])

    @cached_property
    def _compiled(self) -> Compiled:
        return compile_circuit(to_circuit(self._block))

    def reliability(self, p: Chances, method: str = "bdd") -> Value:
        up = probabilities("p", p, self.components)
        return plain(self._compiled.chances(up, 1 - up)[0])

    def unreliability(self, q: Chances) -> Value:
        down = probabilities("q", q, self.components)
        return plain(self._compiled.chances(1 - down, down)[1])

    def _chances(self, up: Array, down: Array) -> tuple[Array, Array]:
        """Reliability and unreliability, unchecked. The first axis follows ``components``."""
        return self._compiled.chances(up, down)

    def _gradient(self, up: Array, down: Array) -> tuple[float, float, Array]:
        """Reliability, unreliability and the gradient of reliability at one point, unchecked."""
        return self._compiled.gradient(np.asarray(up).tolist(), np.asarray(down).tolist())
