"""Two repairs to how MyST-NB runs a notebook."""

from typing import Any

import zmq
from jupyter_client.manager import AsyncKernelManager
from myst_nb.core.execute.inline import ModifiedNotebookClient, NotebookClientInline
from sphinx.application import Sphinx

_finalise = NotebookClientInline.finalise_client


def _run_to_the_end(client: Any) -> None:
    """Cells run only as the page asks for their output, so a removed cell at its end would never run."""
    client.code_cell_outputs(len(client.notebook.cells) - 1)
    _finalise(client)


def _manager(client: Any) -> AsyncKernelManager:
    """Encrypt the link to the kernel. Otherwise every kernel prints a warning as it starts."""
    client.km = AsyncKernelManager(kernel_name=client.nb.metadata.kernelspec.name)
    if client.km.has_trait("transport_encryption") and zmq.has("curve"):
        client.km.transport_encryption = "auto"
    return client.km


def setup(app: Sphinx) -> None:
    # MyST-NB passes no configuration to its kernel manager.
    ModifiedNotebookClient.create_kernel_manager = _manager
    NotebookClientInline.finalise_client = _run_to_the_end
