"""Measure one contender in this process: ``python -m benchmarks.worker FILE JOB WHO OUTPUT``."""

import json
import os
import sys
import time
from collections.abc import Mapping
from importlib import metadata
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.job import Scaling, Timed, jobs_in

OURS, REFERENCE = "relcore", "reference"
_REPEAT_BELOW_SECONDS = 3.0
_ROUNDS = 3
# Long enough for the coarse CPU clock of Windows.
_ROUND_SECONDS = 0.25


def cpu_seconds() -> float:
    clock = os.times()
    return time.process_time() + clock.children_user + clock.children_system


def peak_megabytes(*, children: bool = False) -> float | None:
    """Peak resident memory so far, of this process or of the programs that it ran."""
    if sys.platform == "win32":
        return None
    # On Linux, getrusage never reports less than the peak of the process that started this one.
    if not children and (status := Path("/proc/self/status")).exists():
        return int(status.read_text().partition("VmHWM:")[2].split()[0]) / 2**10
    import resource

    peak = resource.getrusage(resource.RUSAGE_CHILDREN if children else resource.RUSAGE_SELF).ru_maxrss
    return peak / (2**20 if sys.platform == "darwin" else 2**10)


def one_round(timed: Timed, at_least: float) -> tuple[float, float, Any]:
    """CPU and wall seconds for one call, and its answer."""
    calls, cpu, wall = 0, cpu_seconds(), time.perf_counter()
    while not calls or time.perf_counter() - wall < at_least:
        answer = timed()
        calls += 1
    return (cpu_seconds() - cpu) / calls, (time.perf_counter() - wall) / calls, answer


def named_numbers(answer: Any) -> dict[str, float]:
    items = answer.items() if isinstance(answer, Mapping) else enumerate(np.ravel(answer))
    return {str(name): float(value) for name, value in items}


def measure(timed: Timed, *, external: bool = False) -> dict[str, Any]:
    before = peak_megabytes(children=external)
    cpu, wall, answer = one_round(timed, 0)
    peak = peak_megabytes(children=external)
    if cpu < _REPEAT_BELOW_SECONDS:
        cpu, wall = min(one_round(timed, _ROUND_SECONDS)[:2] for _ in range(_ROUNDS))
    added = None if peak is None or before is None else peak - before
    return {"cpu": cpu, "wall": wall, "peak": peak, "added": added, "answer": named_numbers(answer)}


def run(file: str, name: str, who: str) -> dict[str, Any]:
    job = jobs_in(file)[name]
    if isinstance(job, Scaling):
        return measure(job.ours(int(who)))
    if who == REFERENCE and job.reference:
        return {"answer": named_numbers(job.reference())}
    if who == OURS:
        return measure(job.ours())
    peer = next(peer for peer in job.peers if peer.name == who)
    result = measure(peer.prepare(), external=bool(peer.program))
    version = metadata.version(peer.package) if peer.package else ""
    times = {clock: result[clock] / peer.share for clock in ("cpu", "wall")}
    return result | times | {"version": version}


if __name__ == "__main__":
    # The result goes to a file, because some peers print as they work.
    Path(sys.argv[4]).write_text(json.dumps(run(*sys.argv[1:4])), encoding="utf-8")
