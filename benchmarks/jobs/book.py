"""Starting up, and building the whole book."""

import compileall
import subprocess
import sys
from importlib import import_module

from benchmarks import Job, Timed
from benchmarks.job import ROOT


def importing() -> Timed:
    compileall.compile_dir(ROOT / "relcore", quiet=1)
    import_module("scipy.stats")

    def afresh() -> int:
        for name in [name for name in sys.modules if name.partition(".")[0] == "relcore"]:
            del sys.modules[name]
        return len(import_module("relcore").__all__)

    return afresh


def building() -> Timed:
    return lambda: subprocess.run([sys.executable, "run.py", "book"], cwd=ROOT, check=True).returncode


JOBS = [
    Job(
        name="import",
        title="`import relcore`, after `import scipy.stats`",
        ours=importing,
        note="The package is compiled to bytecode first, as an installation does.",
    ),
    Job(
        name="site",
        title="`python run.py book`",
        ours=building,
        timeout=1800,
        note="The memory is that of the timing process alone.",
    ),
]
