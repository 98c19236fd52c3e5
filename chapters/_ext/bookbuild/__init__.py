"""The Sphinx extension that makes the book check itself. Each module has its own ``setup``."""

from typing import Any

from sphinx.application import Sphinx

from bookbuild import assets, equations, gate, kernels, ledger, ledger_pages, modes


def setup(app: Sphinx) -> dict[str, Any]:
    for part in (modes, kernels, assets, equations, ledger, ledger_pages, gate):
        part.setup(app)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
