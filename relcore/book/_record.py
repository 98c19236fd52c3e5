"""How a running notebook tells the build what it checked: a line of JSON for each claim."""

import json
import os
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

GATE_VARIABLE = "RELCORE_GATE"


@dataclass(frozen=True, kw_only=True)
class Claim:
    name: str
    kind: str
    says: str
    # Both values and the tolerance, or empty when the claim holds.
    fault: str
    # What a baseline would store.
    values: dict[str, Any] = field(default_factory=dict)


def gate_folder() -> Path | None:
    """Where the build collects claims. None when a reader runs the notebook."""
    folder = os.environ.get(GATE_VARIABLE)
    return Path(folder) if folder else None


def append(folder: Path, page: str, claim: Claim) -> None:
    with (folder / f"{page}.jsonl").open("a", encoding="utf-8") as file:
        file.write(json.dumps(asdict(claim)) + "\n")


def read(folder: Path, page: str) -> list[Claim]:
    path = folder / f"{page}.jsonl"
    lines = path.read_text(encoding="utf-8").splitlines() if path.exists() else []
    return [Claim(**json.loads(line)) for line in lines]
