import matplotlib as mpl
import matplotlib.pyplot as plt
import pytest

from relcore.book import Chapter, _baselines, _record


class Build:
    """One page under the gate, with its baselines in a scratch folder."""

    def __init__(self, folder):
        self.folder = folder

    def run(self, page):
        (self.folder / "page.jsonl").unlink(missing_ok=True)
        page(Chapter("page"))
        return _record.read(self.folder, "page")

    def accept(self, page):
        claims = self.run(page)
        _baselines.save("page", {c.name.split("/")[1]: c.values for c in claims if c.kind == "baseline"})

    def faults(self, page):
        return " ".join(claim.fault for claim in self.run(page)).strip()


@pytest.fixture
def build(tmp_path, monkeypatch):
    monkeypatch.setattr(_baselines, "FOLDER", tmp_path)
    monkeypatch.setenv(_record.GATE_VARIABLE, str(tmp_path))
    with mpl.rc_context():
        yield Build(tmp_path)
    plt.close("all")
