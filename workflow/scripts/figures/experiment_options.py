from typing import Any

from geosss_workflow.diagnostics import load_diagnoses
from geosss_workflow.drawing.style import Drawing, letter, name, new_figure, publish
from geosss_workflow.drawing.sweeps import EFFICIENCY, sweep_rows


def draw(job: Any) -> Drawing:
    swept = [each for each in load_diagnoses(job.input.diagnostics, every_variant=True) if each.job.swept_option]
    samplers = list(dict.fromkeys(each.job.sampler for each in swept))
    figure = new_figure(0.5 + 2.1 * len(samplers))
    axes = figure.subplots(len(samplers), 2, squeeze=False)
    for (left, right), sampler in zip(axes, samplers, strict=True):
        own = [each for each in swept if each.job.sampler == sampler]
        for setting in dict.fromkeys(each.job.setting for each in own):
            line = [each for each in own if each.job.setting == setting]
            x = [each.option_value for each in line]
            left.plot(x, [each.per_evaluation(each.judged_ess[0]) for each in line], label=setting)
            right.plot(x, [each.acceptance_rate for each in line])
        left.set(title=name(own[0]), xlabel=own[0].job.swept_option, ylabel="ESS / evaluation")
    letter(axes.flat)
    rows = [
        row
        | {"option": each.job.swept_option, "option_value": each.option_value, "acceptance_rate": each.acceptance_rate}
        for row, each in zip(sweep_rows(swept, *EFFICIENCY), swept, strict=True)
    ]
    return figure, {"efficiency": rows}


snakemake: Any  # Snakemake sets it
if __name__ == "__main__":
    publish(draw, snakemake)
