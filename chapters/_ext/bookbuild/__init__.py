"""The Sphinx extension that makes the book check itself. Each module has its own ``setup``."""

from importlib import import_module
from typing import Any

from sphinx.application import Sphinx

_CHECKING = ("modes", "kernels", "ledger", "ledger_pages", "gate")
_PUBLISHING = ("assets", "equations", "solutions", "repository", "build_info", "downloads", "printing")


def setup(app: Sphinx) -> dict[str, Any]:
    for part in (*_CHECKING, *_PUBLISHING):
        import_module(f"bookbuild.{part}").setup(app)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
