"""A build that leaves the solutions out.

To be quick it has one chapter; the full site then shows that no other page holds a part of a solution.
The same build tries a repository's address, and a folder with an awkward name.
"""

import json
import re
import subprocess
import sys

import pytest
import yaml
from bookbuild.repository import find_address

pytestmark = pytest.mark.site

ADDRESS = "https://github.com/OWNER/NAME"


def texts(folder):
    kinds = (".html", ".md", ".ipynb", ".json", ".txt")
    paths = [path for path in folder.rglob("*") if path.suffix in kinds] + [folder / "searchindex.js"]
    return {path.relative_to(folder).as_posix(): path.read_text(encoding="utf-8") for path in paths}


@pytest.fixture(scope="module")
def phrases(root):
    """By solutions page, the runs of plain words that no other page or docstring has."""
    solutions = sorted(root.glob("chapters/course/solutions/*.md"))
    others = {*root.glob("chapters/**/*.md"), *root.glob("chapters/**/*.bib"), *root.glob("relcore/**/*.py")}
    elsewhere = " ".join(" ".join(p.read_text(encoding="utf-8").split()) for p in others - set(solutions))
    found = {}
    for path in solutions:
        text = re.sub(r"book\.answer\(.*?\)\)\n", "", path.read_text(encoding="utf-8"), flags=re.DOTALL)
        runs = (run.strip() for run in re.findall(r"[A-Za-z][a-z ,]{45,}", text))
        found[path.stem] = [run for run in runs if run not in elsewhere]
    return found


def leaks(files, phrases):
    return [(name, p) for name, text in files.items() for own in phrases.values() for p in own if p in text]


def test_only_the_solutions_pages_hold_solutions(site, phrases):
    files = texts(site)
    own = {name: files.pop(name) for name in list(files) if "_solutions." in name}
    assert leaks(files, phrases) == []
    # The search can succeed: it finds each solutions page, its source and its notebook.
    assert {name for name, _ in leaks(own, phrases)} == set(own)


def test_a_build_without_solutions_has_no_trace_of_them(site, copy, outside, phrases, parsed):
    config = copy / "_config.yml"
    setting = config.read_text(encoding="utf-8").replace(
        "include_solutions: true", "include_solutions: false"
    )
    config.write_text(setting, encoding="utf-8")
    names = ["replacement_and_ordering", "replacement_and_ordering_solutions", "worksheets"]
    done = subprocess.run(
        [sys.executable, copy / "run.py", "book", *names, "--output", copy / "出力 先"],
        env={**outside, "RELCORE_VENV": sys.prefix, "RELCORE_REPOSITORY": f"{ADDRESS}.git"},
        capture_output=True,
    )
    assert done.returncode == 0, (done.stdout + done.stderr).decode(errors="replace")
    built = copy / "出力 先" / "_build" / "html"
    files = texts(built)
    assert leaks(files, phrases) == []
    assert list(built.rglob("*solution*")) == []
    assert [name for name, text in files.items() if re.search("_solutions|Solutions:", text)] == []
    assert "sheet.check" in files["notebooks/replacement_and_ordering_worksheet.ipynb"]

    links = {a["href"] for a in parsed(built / "chapters/replacement_and_ordering.html").select("a[href]")}
    assert {
        f"{ADDRESS}/edit/main/chapters/replacement_and_ordering.md",
        "https://colab.research.google.com/github/OWNER/NAME/blob/notebooks/replacement_and_ordering.ipynb",
        "https://mybinder.org/v2/gh/OWNER/NAME/notebooks?urlpath=lab/tree/replacement_and_ordering.ipynb",
    } <= links
    cells = json.loads(files["notebooks/replacement_and_ordering.ipynb"])["cells"]
    assert f'%pip install --quiet "relcore @ git+{ADDRESS}"' in "".join(cells[1]["source"])
    assert files["notebooks/requirements.txt"] == f"relcore[book] @ git+{ADDRESS}\n"


def test_links_to_the_repository_come_only_with_its_address(site, root):

    known = find_address(yaml.safe_load((root / "_config.yml").read_bytes())["repository"]["url"])
    files = texts(site)
    page, notebook = (
        files["chapters/replacement_and_ordering.html"],
        files["notebooks/replacement_and_ordering.ipynb"],
    )
    assert ("git+" in notebook) == bool(known)
    assert known or not re.search(r"colab\.research|mybinder|btn-source-", page)
