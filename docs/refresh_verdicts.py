"""Write a run's verdicts into the marked sections of the README and reproduction.md. refresh.py calls this."""

import re
import sys
from pathlib import Path

DOCS = Path(__file__).resolve().parent
sys.path.append(str(DOCS.parent / "workflow"))

from geosss_workflow.claims.verdicts import REPRODUCED, VERDICTS, JudgedClaim, Verdicts, tally  # noqa: E402
from geosss_workflow.reporting.markup import markdown_table, markdown_text  # noqa: E402
from geosss_workflow.stored import load_json  # noqa: E402

MOST_VALUES = 5  # in a cell of a table


def refresh_verdicts(results: Path) -> None:
    verdicts = load_json(results / "claims.json", Verdicts)
    published = [claim for claim in verdicts.claims if claim.published]
    draft = [claim for claim in verdicts.claims if not claim.published]
    sections = {
        "findings": findings(verdicts, "figures"),
        "rules": "".join(f"- {markdown_text(rule)}\n" for rule in verdicts.rules),
        "draft": f"Of its {tally(draft)}.\n\n" + folded(table(draft, "Verdict")),
    }
    for verdict in VERDICTS:
        text = table([claim for claim in published if claim.verdict == verdict], "Where")
        sections[verdict] = folded(text) if verdict == REPRODUCED else text
    replace_sections(DOCS / "reproduction.md", sections)
    replace_sections(DOCS.parent / "README.md", {"findings": findings(verdicts, "docs/figures")})


def findings(verdicts: Verdicts, figures: str) -> str:
    lines = ["| The paper's finding | Verdict | Figure |", "|---|---|---|"]
    for finding in verdicts.findings:
        link = f"[{int(finding.figure.removeprefix('fig'))}]({figures}/{finding.figure}.png)"
        stated = f"**{markdown_text(finding.title)}.** {markdown_text(finding.sentence)}"
        lines.append(f"| {stated} | {finding.verdict} | {link} |")
    return "\n".join([*lines, "", verdicts.headline, ""])


def table(claims: list[JudgedClaim], first: str) -> str:
    """The first column is "Where" or "Verdict"."""
    rows = [
        [
            getattr(claim, first.lower()),
            claim.claim,
            claim.listing() if len(claim.values) <= MOST_VALUES else f"{len(claim.values)} values, in claims.csv",
            claim.note,
        ]
        for claim in claims
    ]
    return markdown_table([first, "Claim", "Ours", "Note"], rows, 4) if rows else "None.\n"


def folded(text: str) -> str:
    return f"<details><summary>Show them</summary>\n\n{text}\n</details>\n"


def replace_sections(page: Path, sections: dict[str, str]) -> None:
    text = page.read_text("utf-8")
    for name, section in sections.items():
        marked = re.search(f"<!-- {name} -->(.*)<!-- /{name} -->", text, re.DOTALL)
        if not marked:
            sys.exit(f"{page} has no section marked <!-- {name} -->")
        text = f"{text[: marked.start(1)]}\n\n{section}\n{text[marked.end(1) :]}"
    page.write_text(text, "utf-8")
