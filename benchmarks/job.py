"""What a job file declares, and how the files are found."""

import json
import os
import pkgutil
import subprocess
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import Any, TypeAlias

Timed: TypeAlias = Callable[[], Any]

ROOT = Path(__file__).resolve().parent.parent
ARALIA_VARIABLE = "RELCORE_ARALIA"
PYTHON_VARIABLE = "RELCORE_PYTHON"


@dataclass(frozen=True, kw_only=True)
class Peer:
    """Another tool: a ``package`` of ``peers.txt``, or a ``program`` that is used if on the PATH.

    A slow peer may do only the first ``share`` of the work. Its times are divided by that share,
    and the answers that it gives are compared.
    """

    name: str
    prepare: Callable[[], Timed]
    package: str | None = None
    program: str | None = None
    share: float = 1.0


@dataclass(frozen=True, kw_only=True)
class Job:
    """One task, done by relcore and by any number of peers.

    Answers are compared with ``reference()``, which is not timed, or else with relcore's.
    They agree if the largest relative difference is within ``tolerance``.
    """

    name: str
    title: str
    ours: Callable[[], Timed]
    peers: Sequence[Peer] = ()
    reference: Timed | None = None
    tolerance: float = 1e-9
    note: str = ""
    needs_aralia: bool = False
    timeout: float = 600


@dataclass(frozen=True, kw_only=True)
class Scaling:
    """One task, ``ours(size)``, at the usual size and at ten times that size."""

    name: str
    title: str
    ours: Callable[[int], Timed]
    size: int
    unit: str
    timeout: float = 600


def aralia_folder() -> Path:
    """The folder given with ``--aralia``, for a job with ``needs_aralia``."""
    return Path(os.environ[ARALIA_VARIABLE])


def in_our_environment(function: Callable[[], Any]) -> Any:
    """What a job file's function returns where relcore is installed, through JSON: a peer's input."""
    module, name = function.__module__, function.__name__
    script = f"import json, {module}; print(json.dumps({module}.{name}()))"
    return json.loads(subprocess.check_output([os.environ[PYTHON_VARIABLE], "-c", script], cwd=ROOT))


def job_files() -> list[str]:
    modules = pkgutil.iter_modules([str(ROOT / "benchmarks" / "jobs")])
    return sorted(module.name for module in modules if not module.name.startswith("_"))


def jobs_in(file: str) -> dict[str, Job | Scaling]:
    return {job.name: job for job in import_module(f"benchmarks.jobs.{file}").JOBS}
