import numpy as np
from matplotlib.lines import Line2D

from geosss_workflow.drawing.inputs import Inputs
from geosss_workflow.drawing.layout import letter
from geosss_workflow.drawing.publish import Drawing, publish
from geosss_workflow.drawing.transition import ACCEPTED, REJECTED, Transition, transition_figure


@publish
def draw(inputs: Inputs) -> Drawing:
    """Draw a transition of the shrinkage sampler, with a panel for each candidate."""
    step = Transition(inputs.files("transition")[0], inputs.params.colour, shows_v=False)
    first, second, third, _ = step.tried
    brackets = [
        (first - 2 * np.pi + 0.12, first - 0.12),
        (first - 2 * np.pi, second),
        (third, second),
        (third, second),
    ]
    titles = ["Rejected", "Rejected: new right end", "Rejected: new left end", "Accepted"]
    figure, axes = transition_figure(4)
    for n, (ax, bracket, title) in enumerate(zip(axes, brackets, titles, strict=True)):
        globe = step.globe(ax, title)
        globe.line(step.at(np.linspace(*bracket, 400)), color="black", lw=1.3, zorder=5)
        for earlier in step.tried[:n]:
            step.mark(globe, earlier, "", **dict(REJECTED, color="0.5", ms=5))
        step.mark(globe, step.tried[n], f"$\\theta_{n + 1}$", **(ACCEPTED if n == 3 else REJECTED))
    letter(axes)
    step.legend(figure, Line2D([], [], color="black", lw=1.3, label="bracket"))
    return figure, step.tables()
