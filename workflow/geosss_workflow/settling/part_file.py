"""The .npz file of one part of the second look, which holds the summaries of all its jobs."""

from collections.abc import Sequence
from pathlib import Path

from geosss.storage import load_summary, save_summary
from geosss_workflow.studies.summary import Summary


def save_part(path: str | Path, summaries: Sequence[Summary]) -> None:
    """Save each summary's arrays under its place in the list, as in "0/steps"."""
    stored = [summary.as_stored() for summary in summaries]
    arrays = {f"{n}/{name}": values for n, (own, _) in enumerate(stored) for name, values in own.items()}
    save_summary(path, arrays, {"jobs": [about for _, about in stored]})


def load_part(path: str | Path) -> list[Summary]:
    arrays, summaries = load_summary(path), []
    for n, about in enumerate(arrays["about"]["jobs"]):
        own = {name.removeprefix(f"{n}/"): values for name, values in arrays.items() if name.startswith(f"{n}/")}
        summaries.append(Summary.from_stored(own, about))
    return summaries
