# Figures 3 and 4: rigid registration.


rule fetch_structure:
    input:
        lambda wildcards: PLAN.local_entry(wildcards.code),
    output:
        f"{RESULTS}/structures/{{code}}.cif",
    log:
        f"{RESULTS}/logs/structures/{{code}}.log",
    localrule: True
    conda:
        "../envs/geosss.yaml"
    resources:
        mem_mb=on_retry(500),
        runtime=on_retry(30),
    params:
        url=lambda wildcards: "" if PLAN.local_entry(wildcards.code) else config["structures"]["url"],
    script:
        "../scripts/fetch_structure.py"


rule extract_points:
    input:
        lambda wildcards: PLAN.clouds[wildcards.cloud]["file"],
    output:
        f"{RESULTS}/points/{{cloud}}.npz",
    log:
        f"{RESULTS}/logs/points/{{cloud}}.log",
    localrule: True
    conda:
        "../envs/geosss.yaml"
    resources:
        mem_mb=on_retry(500),
        runtime=on_retry(5),
    params:
        chain=lambda wildcards: PLAN.clouds[wildcards.cloud]["chain"],
        code=code_of("extract_points.py"),
    script:
        "../scripts/extract_points.py"


rule tessellate:
    output:
        f"{RESULTS}/grid/rotations.npz",
    log:
        f"{RESULTS}/logs/grid/rotations.log",
    group:
        "grid"
    conda:
        "../envs/geosss.yaml"
    resources:
        mem_mb=on_retry(grid_memory(config["grid_splits"])),
        runtime=on_retry(5),
    params:
        splits=config["grid_splits"],
        code=code_of("tessellate.py"),
    script:
        "../scripts/tessellate.py"


rule survey_posterior:
    input:
        target=PLAN.inputs(config["studies"]["registration"]["target"]),
        grid=rules.tessellate.output[0],
    output:
        f"{RESULTS}/grid/posterior.npz",
    log:
        f"{RESULTS}/logs/grid/posterior.log",
    group:
        "grid"
    conda:
        "../envs/geosss.yaml"
    resources:
        mem_mb=on_retry(grid_memory(config["grid_splits"])),
        runtime=on_retry(10),
    params:
        spec=lambda wildcards: as_param(
            {
                "seed": config["seed"],
                "target": PLAN.setting("registration", "fixed")["target"],
                "success_above": config["studies"]["registration"]["success_above"],
            }
        ),
        code=code_of("survey_posterior.py"),
    script:
        "../scripts/survey_posterior.py"


rule draw_fig03:
    input:
        survey=rules.survey_posterior.output[0],
    output:
        **figure_files("fig03"),
    log:
        f"{RESULTS}/logs/figures/fig03.log",
    group:
        "figures"
    conda:
        "../envs/geosss.yaml"
    resources:
        mem_mb=on_retry(500),
        runtime=on_retry(5),
    params:
        **CATALOGUE.params("fig03"),
    script:
        "../scripts/figures/fig03.py"


rule draw_fig04:
    input:
        survey=rules.survey_posterior.output[0],
        runs=PLAN.summaries("registration"),
    output:
        **figure_files("fig04"),
    log:
        f"{RESULTS}/logs/figures/fig04.log",
    group:
        "figures"
    conda:
        "../envs/geosss.yaml"
    resources:
        mem_mb=on_retry(500),
        runtime=on_retry(5),
    params:
        **CATALOGUE.params("fig04"),
    script:
        "../scripts/figures/fig04.py"
