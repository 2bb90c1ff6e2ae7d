# An even grid of rotations, and the registration posterior on it.


rule tessellate:
    output:
        f"{RESULTS}/grid/rotations.npz",
    log:
        **logs("grid/rotations"),
    priority: BEFORE_CHAINS
    group:
        "grid"
    conda:
        "../envs/geosss.yaml"
    resources:
        mem_mb=on_retry(grid_memory(config["grid_splits"])),
        runtime=on_retry(5),
    params:
        splits=config["grid_splits"],
        code=lambda wildcards: code_of("tessellate.py"),
    script:
        "../scripts/tessellate.py"


rule survey_posterior:
    input:
        clouds=PLAN.points(PLAN.setting("registration").target),
        grid=rules.tessellate.output[0],
    output:
        f"{RESULTS}/grid/posterior.npz",
    log:
        **logs("grid/posterior"),
    priority: BEFORE_CHAINS
    group:
        "grid"
    conda:
        "../envs/geosss.yaml"
    resources:
        mem_mb=on_retry(grid_memory(config["grid_splits"])),
        runtime=on_retry(10),
    params:
        seed=config["seed"],
        target=PLAN.setting("registration").target,
        success_above=config["studies"]["registration"]["success_above"],
        code=lambda wildcards: code_for("survey_posterior.py", PLAN.setting("registration").target),
    script:
        "../scripts/survey_posterior.py"
