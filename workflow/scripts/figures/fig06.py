import numpy as np

from geosss_workflow.drawing.divergence import divergence_figure
from geosss_workflow.drawing.inputs import Inputs
from geosss_workflow.drawing.publish import Drawing, publish


@publish
def draw(inputs: Inputs) -> Drawing:
    """Draw autocorrelations, the KL divergence of mode visits, and jump distances on the mixture."""
    kls = inputs.repeats("mode_kl")
    figure, tables = divergence_figure(inputs.runs, kls, "KL of mode visits (nats)", jumps_apart=True)
    tables["kl"] = [
        {
            "sampler": run.job.sampler,
            "alpha": variant.alpha,
            "shown": n == run.best,
            "kl": run.variants[n].mode_kl[0],
            "modes_visited": np.count_nonzero(run.variants[n].mode_counts[0]),
        }
        for run in inputs.runs
        for n, variant in enumerate(run.job.variants)
    ]
    return figure, tables
