"""Copy a finished leaderboard into leaderboard.md: ./run python docs/refresh_leaderboard.py [RESULTS]."""

import sys
from pathlib import Path

from refresh import small_copy
from refresh_verdicts import DOCS, replace_sections

from geosss_workflow import read_yaml
from geosss_workflow.leaderboard.standings import Standings
from geosss_workflow.planning.plan import Plan
from geosss_workflow.settings.config import load_config
from geosss_workflow.stored import load_json


def main(results: Path) -> None:
    if Plan(load_config(read_yaml(results / "config-leaderboard.yaml"))).entries != Plan(load_config({})).entries:
        sys.exit(f"{results} was not run with the default leaderboard, so the docs are left as they are")
    standings = load_json(results / "tables" / "leaderboard.json", Standings)
    replace_sections(DOCS / "leaderboard.md", {"evaluations": standings.at_a_glance("evaluations").markdown()})
    small_copy(results, "leaderboard")


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "results"))
