from typing import Any

from geosss_workflow.job import run
from geosss_workflow.leaderboard.reference import THRESHOLD
from geosss_workflow.leaderboard.standings import Standings
from geosss_workflow.page import write_section
from geosss_workflow.stored import load_json


def main(job: Any) -> None:
    standings = load_json(job.input.standings, Standings)
    write_section(job, {"leaderboard": job.input.picture}, standings=standings, threshold=THRESHOLD)


snakemake: Any  # Snakemake sets it
if __name__ == "__main__":
    run(main, snakemake)
