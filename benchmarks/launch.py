"""Start each contender in its own process and its own environment."""

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path

from benchmarks.job import PYTHON_VARIABLE, ROOT, Job, Peer, Scaling

_ENVIRONMENT = dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"], "1")
_ENVIRONMENT |= {"MPLBACKEND": "agg", PYTHON_VARIABLE: sys.executable}


@dataclass(frozen=True, kw_only=True)
class Measurement:
    """Seconds, megabytes and the answer; or, in ``failure``, why there are none."""

    cpu: float = 0.0
    wall: float = 0.0
    peak: float | None = None
    added: float | None = None
    answer: dict[str, float] = field(default_factory=dict)
    version: str = ""
    failure: str = ""


@cache
def peers_python() -> str:
    """The peers' interpreter. Their environment is made again when the pins change."""
    folder, pins = ROOT / ".venv-peers", ROOT / "benchmarks" / "peers.txt"
    python = str(folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python"))
    installed = folder / pins.name
    if not installed.exists() or installed.read_bytes() != pins.read_bytes():
        print(f"Installing the peers in {folder}", file=sys.stderr)
        subprocess.run([sys.executable, "-m", "venv", "--clear", str(folder)], check=True)
        if subprocess.run([python, "-m", "pip", "install", "-q", "-r", pins], stdout=sys.stderr).returncode:
            raise SystemExit(f"Could not install the peers listed in {pins}; see pip's message above.")
        shutil.copyfile(pins, installed)
    return python


def launch(file: str, job: Job | Scaling, who: str, python: str = sys.executable) -> Measurement:
    print(f"{job.name}: {who}", file=sys.stderr)
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "result.json")
        command = [python, "-m", "benchmarks.worker", file, job.name, who, str(output)]
        try:
            done = subprocess.run(
                command, cwd=ROOT, env=os.environ | _ENVIRONMENT, capture_output=True, timeout=job.timeout
            )
        except subprocess.TimeoutExpired:
            return Measurement(failure=f"no answer in {job.timeout:g} s")
        if done.returncode:
            message = done.stderr.decode(errors="replace").strip() or f"exit status {done.returncode}"
            print(message, file=sys.stderr)
            return Measurement(failure=f"failed: {message.splitlines()[-1]:.100}")
        return Measurement(**json.loads(output.read_text(encoding="utf-8")))


def launch_peer(file: str, job: Job, peer: Peer) -> Measurement:
    if not peer.program:
        return launch(file, job, peer.name, peers_python())
    if not shutil.which(peer.program):
        return Measurement(failure=f"not run: `{peer.program}` is not on the PATH")
    banner = subprocess.run([peer.program, "--version"], capture_output=True, text=True).stdout
    version = re.search(r"\d+(\.\d+)+", banner)
    return replace(launch(file, job, peer.name), version=version.group() if version else "")
