"""Sum up a run's verdicts in the marked sections of the README and reproduction.md. refresh.py calls this."""

import re
import sys
from collections.abc import Iterable
from pathlib import Path

DOCS = Path(__file__).resolve().parent
sys.path.append(str(DOCS.parent / "workflow"))

from geosss_workflow.claims.verdicts import DIFFERS, JudgedClaim, Verdicts, tally  # noqa: E402
from geosss_workflow.reporting.markup import markdown_table, markdown_text  # noqa: E402
from geosss_workflow.reporting.tables import Table  # noqa: E402
from geosss_workflow.settling.settled import Settled  # noqa: E402
from geosss_workflow.stored import load_json  # noqa: E402


def refresh_verdicts(results: Path) -> None:
    verdicts = load_json(results / "claims.json", Verdicts)
    if not (results / "claims_settled.json").exists():
        sys.exit(f"{results} has no second look. Build the target settle there too.")
    settled = load_json(results / "claims_settled.json", Settled)
    if [claim.note for claim in settled.before.claims] != [claim.note for claim in verdicts.claims]:
        sys.exit(f"The second look in {results} is of another run. Build the target settle there again.")
    differing = [claim for claim in verdicts.claims if claim.published and claim.verdict == DIFFERS]
    draft = [claim for claim in verdicts.claims if not claim.published]
    sections = {
        "differs": "".join(map(in_a_line, differing)) or "None.\n",
        "draft": f"Of the draft's {tally(draft)}.\n",
        "contradictions": bullets(claim.contradiction for claim in verdicts.claims if claim.contradiction),
        "rules": bullets(verdicts.rules),
        "settled": second_look(settled),
        "second-rules": bullets(settled.after.rules),
        "moves": load_json(results / "settle" / "ranking.json", Table).markdown(),
    }
    replace_sections(DOCS / "reproduction.md", sections)
    replace_sections(DOCS.parent / "README.md", {"findings": findings(settled)})


def findings(settled: Settled) -> str:
    lines = ["| The paper's finding | At the paper's scale | After `settle` | Figure |", "|---|---|---|---|"]
    for before, after in zip(settled.before.findings, settled.after.findings, strict=True):
        link = f"[{int(before.figure.removeprefix('fig'))}](docs/figures/{before.figure}.png)"
        lines.append(f"| {markdown_text(before.title)} | {before.verdict} | {after.verdict} | {link} |")
    return "\n".join([*lines, "", f"{settled.before.headline} {settled.headline}", ""])


def second_look(settled: Settled) -> str:
    """Return the table of the published claims that were open. The contradictions have a section of their own."""
    rows = [
        [f"{after.where}: {after.claim}", before.why_open, after.verdict, after.note.replace(after.contradiction, "")]
        for before, after, _ in settled.reopened
        if after.published
    ]
    header = ["Claim", "Why it was open", "Second look", "Note"]
    return f"{settled.headline}\n\n{markdown_table(header, rows, len(header))}"


def bullets(sentences: Iterable[str]) -> str:
    return "".join(f"- {markdown_text(sentence)}\n" for sentence in sentences)


def in_a_line(claim: JudgedClaim) -> str:
    """Return a claim as an item of a list. If it has several values, its note says which of them decide."""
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
