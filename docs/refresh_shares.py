"""Fill the README's shares of the time from a finished default run: ./run python docs/refresh_shares.py [RESULTS].

A row's share is the CPU time of its targets' sampling jobs and figures, over that of all the run's jobs.
"""

import re
import sys
from collections.abc import Iterable
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
sys.path.append(str(ROOT / "workflow"))

from geosss_workflow import read_yaml  # noqa: E402
from geosss_workflow.planning.catalogue import Catalogue  # noqa: E402
from geosss_workflow.planning.departures import departures  # noqa: E402
from geosss_workflow.planning.plan import Plan  # noqa: E402
from geosss_workflow.provenance.records import load_record  # noqa: E402
from geosss_workflow.settings.config import load_config  # noqa: E402

ROW = re.compile(r"^\| (?P<targets>`\w+`(, `\w+`)*) \| [^|]*% \|", re.MULTILINE)


def main(results: Path) -> None:
    plan = Plan(load_config(read_yaml(results / "config.yaml")))
    if departures(plan) or plan.config["own_samplers"] or plan.config["experiments"]:
        sys.exit(f"{results} was not run with the paper's settings and samplers, so the README is left as it is")
    readme = ROOT / "README.md"
    readme.write_text(with_shares(readme.read_text("utf-8"), plan, results / "records"), "utf-8")


def with_shares(readme: str, plan: Plan, records: Path) -> str:
    """Return the text with a new share in each row of a table that starts with targets and a percentage."""
    catalogue = Catalogue(plan)
    needs = {target: {f"chains/{job.name}" for job in plan.jobs.values()} for target in ("claims", "diagnostics")}
    needs["table1"] = {f"chains/{job.name}" for job in catalogue.table.jobs(plan)}
    for figure in catalogue.paper.values():
        jobs = [f"chains/{job.name}" for job in figure.jobs(plan)]
        needs.setdefault(figure.target, set()).update(jobs, [f"figures/{figure.name}"])
    recorded = {path.relative_to(records).with_suffix("").as_posix() for path in records.rglob("*.json")}
    # The leaderboard may have left its chains in the same folder, and is no part of the default run.
    whole = cpu_seconds(needs["claims"] | {name for name in recorded if not name.startswith("chains/")}, records)

    def filled(row: re.Match[str]) -> str:
        jobs = set().union(*(needs[target] for target in re.findall(r"\w+", row["targets"])))
        share = cpu_seconds(jobs, records) / whole
        return f"| {row['targets']} | {'under 1%' if share < 0.01 else f'{share:.0%}'} |"

    text, rows = ROW.subn(filled, readme)
    if not rows:
        sys.exit("The README has no row that starts as in: | `fig7` | 40% |")
    return text


def cpu_seconds(jobs: Iterable[str], records: Path) -> float:
    total = 0.0
    for job in jobs:
        record = load_record(records / f"{job}.json")
        if record is None:
            sys.exit(f"{records} has no record of {job} that this version can read: finish a default run first")
        total += record.usage.cpu_seconds
    return total


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "results"))
