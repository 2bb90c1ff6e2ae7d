"""Copy a finished run's figures and verdicts into the docs: ./run python docs/refresh.py [RESULTS]."""

import sys
from pathlib import Path

from PIL import Image
from refresh_verdicts import refresh_verdicts, replace_sections

DOCS = Path(__file__).resolve().parent
sys.path.append(str(DOCS.parent / "workflow"))

from geosss_workflow import read_yaml  # noqa: E402
from geosss_workflow.planning.catalogue import Catalogue  # noqa: E402
from geosss_workflow.planning.departures import departures  # noqa: E402
from geosss_workflow.planning.plan import Plan  # noqa: E402
from geosss_workflow.settings.config import load_config  # noqa: E402

WIDTH = 1100  # pixels


def main(results: Path) -> None:
    plan = Plan(load_config(read_yaml(results / "config.yaml")))
    if departures(plan) or plan.config["own_samplers"] or plan.config["style"] != load_config({})["style"]:
        sys.exit(f"{results} was not run with the default settings, samplers and style, so the docs stay as they are")

    (DOCS / "figures").mkdir(exist_ok=True)
    gallery = []
    for name, entry in Catalogue(plan).paper.items():
        small_copy(results, name)
        gallery.append(f"## {entry.label}. {entry.title}\n\n![{name}](figures/{name}.png)\n")
    replace_sections(DOCS / "figures.md", {"gallery": "\n".join(gallery)})

    refresh_verdicts(results)
    small_copy(results, "mode_moves")


def small_copy(results: Path, name: str) -> None:
    image = Image.open(results / "figures" / f"{name}.png").convert("RGB")
    image.thumbnail((WIDTH, 2 * WIDTH), Image.Resampling.LANCZOS)
    image.quantize(256, Image.Quantize.MEDIANCUT).save(DOCS / "figures" / f"{name}.png", optimize=True)


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "results"))
