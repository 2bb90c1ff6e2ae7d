"""Copy a finished run's figures and verdicts into the docs: ./run python docs/refresh.py [RESULTS]."""

import re
import sys
from collections import Counter
from pathlib import Path

from PIL import Image

DOCS = Path(__file__).resolve().parent
sys.path.append(str(DOCS.parent / "workflow"))

from geosss_workflow import VERDICTS, read_csv, read_yaml  # noqa: E402
from geosss_workflow.catalogue import Catalogue  # noqa: E402
from geosss_workflow.claims.rules import with_errors  # noqa: E402
from geosss_workflow.config import load_config  # noqa: E402
from geosss_workflow.markup import markdown_table, markdown_text  # noqa: E402
from geosss_workflow.plan import Plan  # noqa: E402

WIDTH = 1100  # pixels


def replace_section(page: Path, name: str, text: str) -> None:
    pattern = re.compile(f"(<!-- {name} -->).*(<!-- /{name} -->)", re.DOTALL)
    page.write_text(pattern.sub(lambda match: match[1] + text + match[2], page.read_text("utf-8")), "utf-8")


def main(results: Path) -> None:
    plan = Plan(load_config(read_yaml(results / "config.yaml")))
    if plan.departures or plan.config["own_samplers"]:
        sys.exit(f"{results} was not run with the paper's settings and samplers, so the docs are left as they are")

    (DOCS / "figures").mkdir(exist_ok=True)
    gallery = ["# The figures\n\nSmall copies from the default run. `./run python docs/refresh.py` renews them.\n"]
    for name, entry in Catalogue(plan).paper.items():
        image = Image.open(results / "figures" / f"{name}.png").convert("RGB")
        image.thumbnail((WIDTH, 2 * WIDTH), Image.Resampling.LANCZOS)
        image.quantize(256, Image.Quantize.MEDIANCUT).save(DOCS / "figures" / f"{name}.png", optimize=True)
        title = f"{entry['label']}. {entry['title']}"
        gallery.append(f"## {title}\n\n![{title}](figures/{name}.png)\n\n{markdown_text(entry['caption'])}\n")
    (DOCS / "figures.md").write_text("\n".join(gallery), "utf-8")

    claims = read_csv(results / "claims.csv")
    for claim in claims:
        cases = with_errors(claim).items()
        claim["ours"] = "; ".join(f"{case} → " * bool(case) + ", ".join(values) for case, values in cases)
    counts = Counter(claim["verdict"] for claim in claims)
    summary = "Of {} claims, {} are reproduced, {} differ and {} cannot be checked."
    for page in (DOCS.parent / "README.md", DOCS / "reproduction.md"):
        replace_section(page, "count", summary.format(len(claims), *(counts[verdict] for verdict in VERDICTS)))
    for verdict in VERDICTS:
        columns = ["where", "claim", "ours", "note"] if verdict != "not checked" else ["where", "claim", "note"]
        rows = [[claim[key] for key in columns] for claim in claims if claim["verdict"] == verdict]
        table = markdown_table([key.capitalize() for key in columns], rows, len(columns))
        replace_section(DOCS / "reproduction.md", verdict, f"\n\n{table}\n")


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "results"))
