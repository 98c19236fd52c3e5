"""Encrypt the link to each notebook's kernel. Otherwise every kernel prints a warning as it starts."""

from typing import Any

import zmq
from jupyter_client.manager import AsyncKernelManager
from myst_nb.core.execute.inline import ModifiedNotebookClient
from sphinx.application import Sphinx


def _manager(client: Any) -> AsyncKernelManager:
    client.km = AsyncKernelManager(kernel_name=client.nb.metadata.kernelspec.name)
    if client.km.has_trait("transport_encryption") and zmq.has("curve"):
        client.km.transport_encryption = "auto"
    return client.km


def setup(app: Sphinx) -> None:
    # MyST-NB passes no configuration to its kernel manager.
    ModifiedNotebookClient.create_kernel_manager = _manager
