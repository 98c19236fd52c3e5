"""The repository's address, and the links that exist only when it is known."""

import os
import re
from dataclasses import dataclass

from sphinx.application import Sphinx
from sphinx.config import Config

# Colab opens only files in a repository, so the workflow publishes the generated notebooks on this branch.
NOTEBOOK_BRANCH = "notebooks"
_ADDRESS = re.compile(r"https://[\w.:-]+(/[\w.-]+){2,}", re.ASCII)


@dataclass(frozen=True)
class Repository:
    url: str

    def launchers(self, notebook: str) -> dict[str, str]:
        """Where a generated notebook opens online, by the service's name."""
        name = self.url.removeprefix("https://github.com/")
        if name == self.url:
            return {}
        return {
            "Colab": f"https://colab.research.google.com/github/{name}/blob/{NOTEBOOK_BRANCH}/{notebook}",
            "Binder": f"https://mybinder.org/v2/gh/{name}/{NOTEBOOK_BRANCH}?urlpath=lab/tree/{notebook}",
        }

    def requirement(self, commit: str | None, extra: str = "") -> str:
        """What pip needs to install the package as it was when the site was built."""
        return f"relcore{extra} @ git+{self.url}" + (f"@{commit}" if commit else "")


def repository(config: Config) -> Repository | None:
    return Repository(config.repository_address) if config.repository_address else None


def find_address(setting: str) -> str:
    """``RELCORE_REPOSITORY``, or else the setting, or else the repository of a GitHub workflow, or ""."""
    server, name = os.environ.get("GITHUB_SERVER_URL"), os.environ.get("GITHUB_REPOSITORY")
    given = os.environ.get("RELCORE_REPOSITORY") or setting or (f"{server}/{name}" if server and name else "")
    address = given.strip().rstrip("/").removesuffix(".git")
    if address and not _ADDRESS.fullmatch(address):
        # Not repeated in the message, since an address may hold a password.
        raise SystemExit("The repository's address must have the form https://HOST/OWNER/NAME.")
    return address


def _configure(app: Sphinx, config: Config) -> None:
    options = config.html_theme_options
    config.repository_address = address = find_address(options.get("repository_url") or "")
    # The theme can link only to the hosts that it knows.
    known = any(host in address for host in ("//github.", "//gitlab.", "//bitbucket."))
    options["repository_url"] = address if known else ""
    options["use_repository_button"] = options["use_edit_page_button"] = known


def setup(app: Sphinx) -> None:
    app.add_config_value("repository_address", "", "env")
    app.connect("config-inited", _configure, priority=100)
