"""Writes job files."""

import json
from pathlib import Path
from typing import Any

from program import ROOT

EXAMPLES = ROOT / "examples"

Step = dict[str, Any]


def write_job(folder: Path, steps: list[Step], **keys: Any) -> Path:
    path = folder / "job.json"
    path.write_text(json.dumps({**keys, "steps": steps}, indent=1, default=str))
    return path


def step(command: str, source: Any = None, **options: Any) -> Step:
    """An option's dashes are typed as underscores."""
    keys = {"command": command} | ({"input": source} if source else {})
    return keys | {key.replace("_", "-"): value for key, value in options.items()}
