"""Telling the user which of their samplers an experiment cannot run."""

from geosss_workflow.planning.plan import Plan


def samplers_left_out(plan: Plan, *studies: str) -> list[str]:
    """Return a sentence with the reason for each of the user's samplers that is missing from one of these studies."""
    sentences = []
    for study in studies:
        if "space" in plan.studies[study]["target"]:
            reason = "a step function moves one unit vector, and the target is a model with a space"
        else:
            reason = "it needs a gradient, and target.gradient names none"
        missing = [sampler for sampler in plan.config["own_samplers"] if sampler not in plan.samplers(study)]
        sentences += [f"Your sampler {sampler} is left out of {study}: {reason}." for sampler in missing]
    return sentences
