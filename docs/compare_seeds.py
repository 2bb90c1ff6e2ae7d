"""The verdicts of several runs side by side: ./run python docs/compare_seeds.py RESULTS RESULTS...

It lists those that change, and fails if one is reproduced in one run and differs in another.
"""

import sys
from pathlib import Path

sys.path.append(str(Path(__file__).resolve().parent.parent / "workflow"))

from geosss_workflow.claims.verdicts import DIFFERS, REPRODUCED, Verdicts
from geosss_workflow.reporting.markup import markdown_table
from geosss_workflow.stored import load_json


def main(folders: list[str]) -> None:
    if len(folders) < 2:
        sys.exit(__doc__)
    try:
        runs = [load_json(Path(folder) / "claims.json", Verdicts) for folder in folders]
    except (OSError, ValueError) as error:
        sys.exit(f"{error}. Each folder must be of a run that built `claims`.")
    columns = [
        {finding.title: finding.verdict for finding in run.findings} | {claim.id: claim.verdict for claim in run.claims}
        for run in runs
    ]
    if any(column.keys() != columns[0].keys() for column in columns):
        sys.exit("These runs judged different claims. Build `claims` again in each.")

    for folder, run in zip(folders, runs, strict=True):
        print(f"{folder}: {run.headline}")
    rows = {name: [column[name] for column in columns] for name in columns[0]}
    changed = [[name, *verdicts] for name, verdicts in rows.items() if len(set(verdicts)) > 1]
    print("\n" + markdown_table(["Finding or claim", *folders], changed, 1 + len(folders)))
    if reversed_ := [name for name, verdicts in rows.items() if {REPRODUCED, DIFFERS} <= set(verdicts)]:
        sys.exit(f"Both reproduced and differs: {', '.join(reversed_)}")
    print("Nothing is reproduced in one run and differs in another.")


if __name__ == "__main__":
    main(sys.argv[1:])
