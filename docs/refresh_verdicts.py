"""Sum up a run's verdicts in the marked sections of the README and reproduction.md. refresh.py calls this."""

import re
import sys
from pathlib import Path

DOCS = Path(__file__).resolve().parent
sys.path.append(str(DOCS.parent / "workflow"))

from geosss_workflow.claims.verdicts import DIFFERS, JudgedClaim, Verdicts, tally  # noqa: E402
from geosss_workflow.reporting.markup import markdown_text  # noqa: E402
from geosss_workflow.stored import load_json  # noqa: E402


def refresh_verdicts(results: Path) -> None:
    verdicts = load_json(results / "claims.json", Verdicts)
    differing = [claim for claim in verdicts.claims if claim.published and claim.verdict == DIFFERS]
    draft = [claim for claim in verdicts.claims if not claim.published]
    sections = {
        "differs": "".join(map(in_a_line, differing)) or "None.\n",
        "draft": f"Of the draft's {tally(draft)}.\n",
        "rules": "".join(f"- {markdown_text(rule)}\n" for rule in verdicts.rules),
    }
    replace_sections(DOCS / "reproduction.md", sections)
    replace_sections(DOCS.parent / "README.md", {"findings": findings(verdicts)})


def findings(verdicts: Verdicts) -> str:
    lines = ["| The paper's finding | Verdict | Figure |", "|---|---|---|"]
    for finding in verdicts.findings:
        link = f"[{int(finding.figure.removeprefix('fig'))}](docs/figures/{finding.figure}.png)"
        lines.append(f"| {markdown_text(finding.title)} | {finding.verdict} | {link} |")
    return "\n".join([*lines, "", verdicts.headline, ""])


def in_a_line(claim: JudgedClaim) -> str:
    """Of several values, the note says which decide."""
    ours = f"Ours: {claim.listing()}." if len(claim.values) == 1 else claim.note
    return f"- {markdown_text(f'{claim.where}: {claim.claim} {ours}')}\n"


def replace_sections(page: Path, sections: dict[str, str]) -> None:
    text = page.read_text("utf-8")
    for name, section in sections.items():
        marked = re.search(f"<!-- {name} -->(.*)<!-- /{name} -->", text, re.DOTALL)
        if not marked:
            sys.exit(f"{page} has no section marked <!-- {name} -->")
        text = f"{text[: marked.start(1)]}\n\n{section}\n{text[marked.end(1) :]}"
    page.write_text(text, "utf-8")
