"""Starting up, and building the whole book."""

import subprocess
import sys
from functools import partial

from benchmarks import Job, Timed
from benchmarks.job import ROOT


def command(*arguments: str) -> Timed:
    return lambda: subprocess.run([sys.executable, *arguments], cwd=ROOT, check=True).returncode


JOBS = [
    Job(name="import-scipy", title="`import scipy.stats`", ours=partial(command, "-c", "import scipy.stats")),
    Job(name="import", title="`import relcore`", ours=partial(command, "-c", "import relcore")),
    Job(name="site", title="`python run.py book`", ours=partial(command, "run.py", "book"), timeout=1800),
]
