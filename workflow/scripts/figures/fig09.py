from geosss_workflow.drawing.divergence import divergence_figure
from geosss_workflow.drawing.inputs import Inputs
from geosss_workflow.drawing.publish import Drawing, publish
from geosss_workflow.reporting.tables import table


@publish
def draw(inputs: Inputs) -> Drawing:
    """Draw autocorrelations, the KL divergence from the target, and jump distances on the curve."""
    kls, exact = inputs.repeats("cell_kl"), inputs.baseline.cell_kl.mean()
    shown = [each[0] for each in kls]
    is_wide = max(shown) > 10 * min(shown) > 0
    figure, tables = divergence_figure(inputs.runs, kls, "KL(target ‖ draws) (nats)", logarithmic=is_wide, exact=exact)
    tables["kl"] = table(sampler=[*(run.job.sampler for run in inputs.runs), "exact"], kl=[*shown, exact])
    return figure, tables
