from pathlib import Path

import numpy as np

from geosss.storage import load_summary
from geosss_structures.superposition.plotting import draw_superposition
from geosss_workflow.drawing.inputs import Inputs
from geosss_workflow.drawing.layout import letter, picture_figure
from geosss_workflow.drawing.publish import Drawing, publish
from geosss_workflow.reporting.tables import coordinates, table


@publish
def draw(inputs: Inputs) -> Drawing:
    """Draw the two protein structures and their best superposition."""
    survey = inputs.survey
    clouds = {"target": survey.target, "source": survey.source, "moved": survey.moved}
    about = load_summary(inputs.files("survey")[0])["about"]["target"]
    names = Path(about["target"]).name[-24:], Path(about["source"]).name[-24:]
    figure, axes = picture_figure(3, least_width=2.0, aspect=0.95)
    draw_superposition(axes, survey.target, survey.source, survey.moved, survey.responsibilities, names)
    letter(axes)
    rows = []
    for cloud, points in clouds.items():
        weight = survey.responsibilities if cloud == "moved" else np.nan
        rows += table(cloud=cloud, residue=np.arange(1, len(points) + 1), **coordinates(points), responsibility=weight)
    return figure, {"points": rows}
