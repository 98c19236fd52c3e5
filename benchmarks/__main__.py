"""The command line."""

import argparse
import io
import os
import sys
from pathlib import Path

from benchmarks import report
from benchmarks.job import ARALIA_VARIABLE, Job, Scaling, job_files, jobs_in
from benchmarks.launch import launch, launch_peer
from benchmarks.worker import OURS, REFERENCE


def compare(file: str, job: Job) -> bool:
    """Print a job's table, and say whether relcore's answer stands."""
    if job.needs_aralia and ARALIA_VARIABLE not in os.environ:
        print(f"\n## {job.title}\n\nNot run: give the folder of the Aralia trees with `--aralia`.")
        return True
    ours = launch(file, job, OURS)
    truth = launch(file, job, REFERENCE) if job.reference else ours
    peers = [launch_peer(file, job, peer) for peer in job.peers]
    print(f"\n{report.comparison(job, ours, peers, truth)}", flush=True)
    return report.difference(ours.answer, truth.answer) <= job.tolerance


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description="Time relcore and its peers.")
    parser.add_argument("names", nargs="*", metavar="JOB", help="a job or a file of jobs (default: all)")
    parser.add_argument("--aralia", type=Path, metavar="FOLDER", help="the folder of the Aralia fault trees")
    parser.add_argument("--list", action="store_true", help="list the jobs and stop")
    arguments = parser.parse_args()
    if arguments.aralia:
        if not any(arguments.aralia.glob("*.xml")):
            parser.error(f"there are no .xml files in {arguments.aralia}")
        os.environ[ARALIA_VARIABLE] = str(arguments.aralia.resolve())

    jobs = [(file, job) for file in job_files() for job in jobs_in(file).values()]
    if names := set(arguments.names):
        jobs = [(file, job) for file, job in jobs if names & {file, job.name}]
        if unknown := names - {name for file, job in jobs for name in (file, job.name)}:
            parser.error(f"no job is called {', '.join(sorted(unknown))}; see --list")
    if arguments.list:
        print(report.table(["Job", "File", "Task"], [[job.name, file, job.title] for file, job in jobs]))
        return 0

    print(report.setting(), flush=True)
    passed = [compare(file, job) for file, job in jobs if isinstance(job, Job)]
    scaled = [
        (job, launch(file, job, str(job.size)), launch(file, job, str(10 * job.size)))
        for file, job in jobs
        if isinstance(job, Scaling)
    ]
    if scaled:
        print(f"\n{report.growth(scaled)}")
    passed += [not (usual.failure or large.failure) for _, usual, large in scaled]
    return 0 if all(passed) else 1


if __name__ == "__main__":
    # Redirected output would otherwise take the Windows code page, which lacks the arrows.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    sys.exit(main())
