"""Build, check and test the book. The first run makes .venv from the pinned requirements.

Set RELCORE_VENV to the folder of another environment to use that one as it is.
"""

import argparse
import hashlib
import os
import shutil
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
BUILD = ROOT / "_build"
VENV = Path(os.environ.get("RELCORE_VENV") or ROOT / ".venv").absolute()
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
# Every page may cite and link to these, so a build of one page has them too.
SHARED_PAGES = ["chapters/reference/bibliography", "chapters/reference/glossary"]
NO_SITE = ["--builder", "custom", "--custom-builder", "dummy"]


def run(module: str, *arguments: object, **variables: str) -> None:
    """Run a module of the environment, and stop if it fails."""
    environment = {
        "OMP_NUM_THREADS": "1",  # Pages and tests run side by side, one to a core.
        **os.environ,
        "PATH": os.pathsep.join([str(PYTHON.parent), os.environ.get("PATH", "")]),
        "PYTHONPATH": os.pathsep.join(filter(None, [str(ROOT), os.environ.get("PYTHONPATH")])),
        "PYTHONUTF8": "1",
        "JUPYTER_PREFER_ENV_PATH": "1",
        **variables,
    }
    # Jupyter Book has no __main__, and a launcher script breaks when its folder moves.
    start = (
        ["-c", "from jupyter_book.cli.main import main; main()"]
        if module == "jupyter_book"
        else ["-m", module]
    )
    if status := subprocess.call([str(PYTHON), *start, *map(str, arguments)], cwd=ROOT, env=environment):
        sys.exit(status)


def install() -> None:
    if os.environ.get("RELCORE_VENV"):
        if not PYTHON.exists():
            sys.exit(f"RELCORE_VENV is {VENV}, which is not a virtual environment.")
        return
    pins = (ROOT / "requirements.txt").read_bytes() + os.fsencode(ROOT)
    stamp, wanted = VENV / "installed.sha256", hashlib.sha256(pins).hexdigest()
    if PYTHON.exists() and stamp.exists() and stamp.read_text(encoding="ascii") == wanted:
        return
    print("Installing the pinned requirements into .venv. This takes a few minutes, once.", flush=True)
    if not PYTHON.exists():
        venv.create(VENV, symlinks=os.name != "nt")
    run("ensurepip", "--default-pip")
    pip = ["install", "--quiet", "--disable-pip-version-check", "--no-deps"]
    run("pip", *pip, "--require-hashes", "--requirement", "requirements.txt")
    run("pip", *pip, "--no-build-isolation", "--editable", ".")
    stamp.write_text(wanted, encoding="ascii")


def page(name: str) -> str:
    pages = {
        path.stem: path
        for path in sorted((ROOT / "chapters").rglob("*.md"))
        if "/." not in path.relative_to(ROOT).as_posix()
    }
    if Path(name).stem not in pages:
        sys.exit(f"There is no page {name!r}. The pages are: {', '.join(sorted(pages))}.")
    return pages[Path(name).stem].relative_to(ROOT).with_suffix("").as_posix()


def build(output: Path, *options: object, name: str | None = None, **variables: str) -> None:
    """Run Jupyter Book afresh into ``output/_build``, on all pages or on one. A warning is a failure."""
    if name:
        others = [other for other in SHARED_PAGES if other != page(name) and (ROOT / f"{other}.md").exists()]
        output.mkdir(parents=True, exist_ok=True)
        toc = f"format: jb-book\nroot: {page(name)}\nchapters:\n" + "".join(f"- file: {o}\n" for o in others)
        (output / "_toc.yml").write_text(toc, encoding="utf-8")
        options, variables = (*options, "--toc", output / "_toc.yml"), {**variables, "RELCORE_PARTIAL": "1"}
    for stale in ("html", "latex", ".doctrees", "jupyter_execute"):
        shutil.rmtree(output / "_build" / stale, ignore_errors=True)
    strict = ["--all", "--warningiserror", "--nitpick", "--keep-going", "--quiet"]
    run("jupyter_book", "build", ".", "--path-output", output, *strict, *options, **variables)


def aside(name: str | None) -> Path:
    """A folder for a build that must leave the site alone."""
    return BUILD / "pages" / (Path(page(name)).name if name else "all")


def book(name: str | None = None) -> None:
    """execute every notebook and write the site to _build/html; with NAME, preview that page alone"""
    build(aside(name) if name else ROOT, name=name)


def check(name: str) -> None:
    """execute one page under the same gate, with no site"""
    build(aside(name), *NO_SITE, name=name)


def accept(name: str | None = None) -> None:
    """rewrite the baselines of one page or of all, and print what moved"""
    build(aside(name), *NO_SITE, name=name, RELCORE_ACCEPT="1")


def test() -> None:
    """lint, check types, run the unit tests, build the book and check the site"""
    run("ruff", "check")
    run("ruff", "format", "--check")
    run("mypy")
    run("pytest", "--numprocesses", "auto", "--maxprocesses", "4", "-m", "not site")
    book()
    run("pytest", "--numprocesses", "auto", "--maxprocesses", "4", "-m", "site")


def lab(name: str | None = None) -> None:
    """open JupyterLab, where a chapter opens as a notebook"""
    run("jupyterlab", *([f"{page(name)}.md"] if name else []))


def main() -> None:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("The book needs Python 3.11 or later.")
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for command in (book, test, check, lab, accept):
        options = commands.add_parser(command.__name__, help=command.__doc__, description=command.__doc__)
        options.set_defaults(command=command)
        if command is not test:
            count = None if command is check else "?"
            options.add_argument("name", metavar="NAME", nargs=count, help="the stem of a page's file")
    arguments = vars(parser.parse_args())
    if arguments.get("name"):
        page(arguments["name"])
    install()
    arguments.pop("command")(**arguments)


if __name__ == "__main__":
    try:
        main()
    except KeyboardInterrupt:
        sys.exit(130)
