"""Time relcore beside its peers, and compare their answers.

    python -m benchmarks [JOB ...] [--aralia FOLDER] [--list]

``JOB`` is the name of a job, or of a file in ``benchmarks/jobs``; the default is every job.
Markdown goes to standard output. The exit status is 1 if relcore fails or gives a wrong answer.
The peers, pinned in ``peers.txt``, are installed in ``.venv-peers`` on first use.

Adding a job
------------
Add a file to ``benchmarks/jobs`` with a list ``JOBS``. Both environments import that file, so at
its top it may import only the standard library, NumPy, SciPy and ``benchmarks``. A contender is a
function that does its imports, makes the raw input, and returns the function to be timed::

    from benchmarks import Job, Peer, Scaling, Timed

    def ours(parts: int = 100) -> Timed:
        import relcore

        return lambda: relcore.series(*range(parts)).reliability(0.99)

    def theirs() -> Timed:
        import repyability

        return lambda: ...

    JOBS = [
        Job(name="series", title="100 parts in series", ours=ours, reference=lambda: 0.99**100,
            peers=[Peer(name="RePyability", package="repyability", prepare=theirs)]),
        Scaling(name="series-size", title="Parts in series", ours=ours, size=100, unit="parts"),
    ]

The timed function goes from raw input to an answer: a number, a sequence of numbers, or a mapping
from names to numbers. Each contender has a process of its own, with one thread for linear algebra.
One that takes under three seconds is repeated and its best round counts, so it must keep nothing
from one call to the next.
"""

from benchmarks.job import Job, Peer, Scaling, Timed, aralia_folder, in_our_environment

__all__ = ["Job", "Peer", "Scaling", "Timed", "aralia_folder", "in_our_environment"]
