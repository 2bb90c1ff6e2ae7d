import numpy as np
from matplotlib.lines import Line2D

from geosss_workflow.drawing.inputs import Inputs
from geosss_workflow.drawing.layout import letter
from geosss_workflow.drawing.publish import Drawing, publish
from geosss_workflow.drawing.transition import ACCEPTED, REJECTED, Transition, transition_figure


@publish
def draw(inputs: Inputs) -> Drawing:
    """Draw the three stages of a transition of the ideal geodesic slice sampler."""
    step = Transition(inputs.files("transition")[0], inputs.params.colour, shows_v=True)
    figure, axes = transition_figure(3)
    step.globe(axes[0], "Draw a level $t$ below $p(x)$", circle=False, level_set=False)

    globe = step.globe(axes[1], "Draw a direction $v$", level_set=False)
    globe.line(step.directions(), color="0.25", lw=0.9, ls="--")
    step.mark(globe, np.pi / 2, "$v$", marker="D", ms=4.5)

    globe = step.globe(axes[2], "Draw $x$′ from the geodesic level set")
    step.mark(globe, np.pi / 2, "$v$", marker="D", ms=4.5)
    for angle in step.tried[:-1]:
        step.mark(globe, angle, **REJECTED)
    step.mark(globe, step.tried[-1], "$x$′", **ACCEPTED)
    letter(axes)
    step.legend(figure, Line2D([], [], color="0.25", lw=0.9, ls="--", label="directions orthogonal to $x$"))
    return figure, step.tables()
