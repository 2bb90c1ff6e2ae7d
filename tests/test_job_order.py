"""Long jobs start first, so that the cores finish together."""

import re

DRAWS = {
    ("mixture_by_kappa", "rwmh"): 8000,
    ("mixture_repeats", "shrink"): 2000,
    ("mixture_repeats", "rwmh"): 500,
    ("mixture_by_kappa", "shrink"): 100,
}


def test_jobs_start_in_the_order_of_their_cost_and_after_those_that_others_wait_for(workflow):
    studies = {study: {"samplers": ["shrink", "rwmh"], "chains": 2, "overrides": {}} for study, _ in DRAWS}
    for (study, sampler), draws in DRAWS.items():
        studies[study]["overrides"][sampler] = {"draws": draws}
    settings = {"mixture_by_kappa": "kappa=50", "mixture_repeats": "fixed"}
    chains = [f"results/summaries/{study}/{settings[study]}/{sampler}.npz" for study, sampler in DRAWS]
    in_order = ["results/structures/1AKE.cif", "results/points/1AKE.npz", *chains]

    output = workflow.run(*sorted(in_order), "-c1", changes={"studies": studies})
    assert re.findall(r"^ +output: (\S+), ", output, re.MULTILINE) == in_order
