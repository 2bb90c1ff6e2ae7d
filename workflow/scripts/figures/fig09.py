from typing import Any

from geosss_workflow.drawing.bars import EXACT, REPEAT, bar_panel, height_for
from geosss_workflow.drawing.histograms import jump_panels
from geosss_workflow.drawing.panels import acf_panel
from geosss_workflow.drawing.runs import load_repeats, load_runs, repeat_rows
from geosss_workflow.drawing.style import Drawing, legend, letter, new_figure, publish
from geosss_workflow.studies.surveys import Baseline
from geosss_workflow.tables import table


def draw(job: Any) -> Drawing:
    runs, exact_kl = load_runs(job), Baseline.load(job.input.baseline[0]).cell_kl.mean()
    chains = load_repeats(job, runs, "cell_kl")
    kl, repeats = [each[0] for each in chains], [each[1:] for each in chains]
    figure = new_figure(height_for(runs))
    axes = figure.subplots(1, 3, width_ratios=(1.1, 0.95, 1))
    acf, jumps = acf_panel(axes[0], runs), jump_panels([axes[2]], runs)
    is_wide = max(kl) > 10 * min(kl) > 0
    bar_panel(axes[1], runs, kl, "KL(target ‖ draws) (nats)", logarithmic=is_wide, repeats=repeats, reference=exact_kl)
    letter(axes)
    legend(figure, runs, with_option=True, extra=[EXACT, *[REPEAT] * any(map(len, repeats))])
    return figure, {
        "acf": acf,
        "kl": table(sampler=[*(run.job.sampler for run in runs), "exact"], kl=[*kl, exact_kl]),
        "jumps": jumps,
        "repeats": repeat_rows(runs, chains),
    }


snakemake: Any  # Snakemake sets it
if __name__ == "__main__":
    publish(draw, snakemake)
