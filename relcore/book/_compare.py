"""Comparisons. Each returns "" for agreement, or a sentence with both values and the tolerance."""

from decimal import Decimal
from typing import Any

import numpy as np

from relcore._estimate import Estimate


def numbers_differ(
    got: Any, wanted: Any, *, rtol: float = 0, atol: Any = 0, against: str = "expected"
) -> str:
    got, wanted = np.asarray(got, dtype=float), np.asarray(wanted, dtype=float)
    if wanted.ndim and got.shape != wanted.shape:
        return f"got values of shape {got.shape}, {against} {wanted.shape}"
    if not got.size:
        return "there are no values to compare"
    got, wanted, atol = np.broadcast_arrays(got, wanted, atol)
    with np.errstate(invalid="ignore"):
        allowed = atol + rtol * np.abs(np.where(np.isfinite(wanted), wanted, 0))
        wrong = ~((got == wanted) | (np.abs(got - wanted) <= allowed))
    if not wrong.any():
        return ""
    index = tuple(np.argwhere(wrong)[0].tolist())
    place = f" at {list(index)}, the first of {wrong.sum()}" if index else ""
    return f"got {got[index]:.10g}, {against} {wanted[index]:.10g}{place} (tolerance {allowed[index]:.2g})"


def differs_from_print(got: Any, printed: Any, within: float | None) -> str:
    texts = np.asarray(printed)
    if texts.dtype.kind != "U":
        raise TypeError('printed must be text, such as "75.90", so that its last digit is known')
    half_digit = np.vectorize(lambda text: 0.5 * 10.0 ** int(Decimal(text).as_tuple().exponent))(texts)
    allowed = half_digit * (1 + 1e-9) if within is None else within
    return numbers_differ(got, texts.astype(float), atol=allowed, against="printed")


def differs_from_simulation(exact: Any, estimate: Estimate, sigmas: float) -> str:
    if not np.all(np.isfinite(estimate.stderr)):
        return f"the simulation's standard error is {estimate.stderr}"
    allowed = sigmas * np.asarray(estimate.stderr)
    return numbers_differ(estimate.value, exact, rtol=1e-12, atol=allowed, against="the formula gives")


def expressions_differ(left: Any, right: Any) -> str:
    import sympy

    if isinstance(left, list | tuple):
        rights = right if isinstance(right, list | tuple) else [right] * len(left)
        faults = [expressions_differ(*pair) for pair in zip(left, rights, strict=True)]
        return "; ".join(filter(None, faults)) if faults else "there are no expressions to compare"
    left, right = (sympy.sympify(side, strict=True) for side in (left, right))
    gap = (left - right).doit()
    # The cheap rewritings settle most identities in a fraction of simplify's time.
    if left == right or any(rewrite(gap) == 0 for rewrite in (sympy.expand, sympy.cancel, sympy.simplify)):
        return ""
    return f"got {left}, expected {right}; their difference is {sympy.simplify(gap)}, not exactly 0"
