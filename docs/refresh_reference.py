"""Write reference.md from the docstrings of the public names: ./run python docs/refresh_reference.py."""

import inspect
import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import geosss as gs

PAGE = Path(__file__).resolve().parent / "reference.md"
INTRODUCTION = """# Reference

The public names of `import geosss as gs`. `./run python docs/refresh_reference.py` copies them from their docstrings.
"""
# A name goes under the heading of its module, or else of the nearest package around it.
HEADINGS = {
    "geosss_inference.api": "Sampling",
    "geosss.samplers": "Sampling",
    "geosss.geometry": "Sampling",
    "geosss_inference.spaces": "Spaces",
    "geosss_inference.logpdf": "Log densities",
    "geosss.targets": "Targets",
    "geosss_structures.posterior": "Targets",
    "geosss": "Results",
    "geosss_inference.api.directions": "Results",
    "geosss_inference.api.rotations": "Results",
    "geosss_inference.api.plot_sphere": "Results",
    "geosss_inference.api.stored_chains": "Results",
    "geosss_inference.api.single_chain": "Single chains",
    "geosss_structures": "Structures",
}


def reference() -> str:
    parts = [INTRODUCTION]
    for heading in dict.fromkeys(HEADINGS.values()):
        parts.append(f"## {heading}\n")
        parts += [entry(name) for name, module in gs.HOMES.items() if heading_of(module) == heading]
    return "\n".join(parts)


def heading_of(module: str) -> str:
    while module not in HEADINGS:
        module = module[: module.rindex(".")]
    return HEADINGS[module]


def entry(name: str) -> str:
    public = getattr(gs, name)
    if inspect.ismodule(public):
        members = [getattr(public, each) for each in public.__all__]
        items = [f"- `{each.__name__}{bare_signature(each)}`: {' '.join(each.__doc__.split())}\n" for each in members]
        return f"**`{name}`**\\\n{public.__doc__}\n" + "".join(items)
    is_warning = inspect.isclass(public) and issubclass(public, Warning)
    call = name if is_warning else f"{name}{bare_signature(public)}"
    return f"**`{call}`**\\\n" + "\n".join(markdown_lines(inspect.cleandoc(public.__doc__))) + "\n"


def bare_signature(public: Callable[..., Any]) -> inspect.Signature:
    """Without annotations, which spell out NumPy's long aliases."""
    parameters = inspect.signature(public).parameters.values()
    return inspect.Signature([each.replace(annotation=each.empty) for each in parameters])


def markdown_lines(docstring: str) -> Iterator[str]:
    for line in docstring.replace("Returns:\n   ", "Returns:").splitlines():
        if line != "Args:":
            yield re.sub(r"^    (\w+): ", r"- `\1`: ", line)


if __name__ == "__main__":
    PAGE.write_text(reference(), "utf-8")
