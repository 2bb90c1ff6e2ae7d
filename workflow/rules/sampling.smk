# One rule runs every study, the paper's and a user's alike.


rule sample_chains:
    input:
        target=lambda wildcards: PLAN.inputs(PLAN.job(wildcards)["target"]),
        sampler=lambda wildcards: PLAN.job(wildcards)["variants"][0].get("file", []),
    output:
        summary=f"{RESULTS}/summaries/{{study}}/{{setting}}/{{sampler}}.npz",
    log:
        f"{RESULTS}/logs/chains/{{study}}/{{setting}}/{{sampler}}.log",
    wildcard_constraints:
        study=PLAN.studies_pattern(keep_chains=False),
    group:
        "chains"
    conda:
        "../envs/geosss.yaml"
    resources:
        mem_mb=lambda wildcards, attempt: attempt * chains_memory(PLAN.job(wildcards)),
        runtime=lambda wildcards, attempt: attempt * chains_minutes(PLAN.job(wildcards)),
    params:
        spec=lambda wildcards: as_param(PLAN.job(wildcards)),
        code=PLAN.chains_code,
    script:
        "../scripts/sample_chains.py"


use rule sample_chains as sample_and_keep_chains with:
    output:
        summary=f"{RESULTS}/summaries/{{study}}/{{setting}}/{{sampler}}.npz",
        chains=f"{RESULTS}/chains/{{study}}/{{setting}}/{{sampler}}.nc",
    wildcard_constraints:
        study=PLAN.studies_pattern(keep_chains=True),


rule compute_baselines:
    input:
        target=lambda wildcards: PLAN.inputs(setting_of(wildcards)["target"]),
    output:
        f"{RESULTS}/baselines/{{study}}/{{setting}}.npz",
    log:
        f"{RESULTS}/logs/baselines/{{study}}/{{setting}}.log",
    group:
        "chains"
    conda:
        "../envs/geosss.yaml"
    resources:
        mem_mb=on_retry(500),
        runtime=on_retry(5),
    params:
        spec=lambda wildcards: as_param(setting_of(wildcards)),
        code=code_of("compute_baselines.py"),
    script:
        "../scripts/compute_baselines.py"
