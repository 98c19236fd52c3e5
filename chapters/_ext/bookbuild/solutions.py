"""The setting ``include_solutions``. Pages that Sphinx never reads can leave no trace in the site."""

import os
from pathlib import Path
from typing import Any

import yaml
from sphinx.application import Sphinx
from sphinx.config import Config

FOLDER = "chapters/course/solutions"
_YES_OR_NO = {"1": True, "true": True, "yes": True, "0": False, "false": False, "no": False}


def without_solutions(entry: dict[str, Any]) -> dict[str, Any] | None:
    """A table of contents, or an entry of one, less the solutions and any part that they leave empty."""
    if any(str(entry.get(key)).startswith(f"{FOLDER}/") for key in ("root", "file", "glob")):
        return None
    kept = {key: value for key, value in entry.items() if not isinstance(value, list)}
    for key in entry.keys() - kept.keys():
        if children := [child for child in map(without_solutions, entry[key]) if child]:
            kept[key] = children
    return kept if kept.keys() & {"root", "file", "glob", "url", "chapters", "sections"} else None


def _configure(app: Sphinx, config: Config) -> None:
    setting = str(os.environ.get("RELCORE_SOLUTIONS") or config.include_solutions)
    if setting.lower() not in _YES_OR_NO:
        raise SystemExit(f"include_solutions (or RELCORE_SOLUTIONS) must be true or false, not {setting!r}.")
    config.include_solutions = _YES_OR_NO[setting.lower()]
    if config.include_solutions:
        return
    toc = without_solutions(yaml.safe_load(Path(app.srcdir, config.external_toc_path).read_bytes()))
    if toc is None:
        raise SystemExit("This page holds solutions, which this build leaves out.")
    path = Path(app.doctreedir, "_toc.yml")
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(yaml.safe_dump(toc), encoding="utf-8")
    config.external_toc_path = path.as_posix()
    config.exclude_patterns = [*config.exclude_patterns, FOLDER]


def setup(app: Sphinx) -> None:
    app.add_config_value("include_solutions", True, "env", types=(bool, str, int))
    app.connect("config-inited", _configure, priority=100)
