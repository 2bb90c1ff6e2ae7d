# An even grid of rotations, and the registration posterior on it.


rule tessellate:
    input:
        trigger=when_outdated("tessellate"),
    output:
        grid=f"{RESULTS}/grid/rotations.npz",
        record=f"{RESULTS}/records/grid/rotations.json",
    log:
        f"{RESULTS}/logs/grid/rotations.log",
    priority: needs.BEFORE_CHAINS
    conda:
        "../envs/geosss.yaml"
    resources:
        mem_mb=needs.on_retry(needs.grid_memory(config["grid_splits"])),
    params:
        splits=config["grid_splits"],
    script:
        script_of("tessellate", "tessellate.py")


rule survey_posterior:
    input:
        clouds=lambda wildcards: clouds_of(PLAN.setting("registration").target),
        grid=lambda wildcards: made_by("tessellate", f"{RESULTS}/grid/rotations.npz"),
        trigger=when_outdated("survey_posterior"),
    output:
        survey=f"{RESULTS}/grid/posterior.npz",
        record=f"{RESULTS}/records/grid/posterior.json",
    log:
        f"{RESULTS}/logs/grid/posterior.log",
    priority: needs.BEFORE_CHAINS
    conda:
        "../envs/geosss.yaml"
    resources:
        mem_mb=needs.on_retry(needs.grid_memory(config["grid_splits"])),
        runtime=needs.on_retry(10),
    params:
        seed=config["seed"],
        target=PLAN.setting("registration").target,
        success_above=config["studies"]["registration"]["success_above"],
    script:
        script_of("survey_posterior", "survey_posterior.py")
