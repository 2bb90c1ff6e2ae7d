from typing import Any

from geosss.files.storage import load_summary
from geosss_workflow.drawing.panels import acf_panel, bar_panel, jump_panel
from geosss_workflow.drawing.style import Drawing, legend, letter, new_figure, publish
from geosss_workflow.results import load_runs, table


def draw(job: Any) -> Drawing:
    runs, floor = load_runs(job), load_summary(job.input.baseline)["cell_kl"].mean()
    figure = new_figure(2.6)
    axes = figure.subplots(1, 3, width_ratios=(1.15, 0.85, 1))
    acf, jumps = acf_panel(axes[0], runs), jump_panel(axes[2], runs)
    kl = bar_panel(axes[1], runs, lambda run: run["cell_kl"][0], "KL(target ‖ draws) (nats)", logarithmic=False)
    line = axes[1].axhline(floor, color="black", ls="--", lw=0.8, label="exact draws")
    letter(axes)
    legend(figure, runs, extra=[line])
    return figure, {
        "acf": acf,
        "kl": table(sampler=[*(run.sampler for run in runs), "exact"], kl=[*kl, floor]),
        "jumps": jumps,
    }


snakemake: Any  # Snakemake sets it
if __name__ == "__main__":
    publish(draw, snakemake)
