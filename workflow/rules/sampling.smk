# One rule runs every study, the paper's and a user's alike. The others give what its chains are held against.


rule sample_chains:
    input:
        clouds=lambda wildcards: PLAN.points(PLAN.job(wildcards).target),
    output:
        summary=f"{RESULTS}/summaries/{{study}}/{{setting}}/{{sampler}}.npz",
    log:
        **logs("chains/{study}/{setting}/{sampler}"),
    wildcard_constraints:
        study=PLAN.studies_pattern(keep_chains=False),
    priority: lambda wildcards: chains_seconds(PLAN.job(wildcards))
    group:
        "chains"
    conda:
        "../envs/geosss.yaml"
    resources:
        mem_mb=lambda wildcards, attempt: attempt * chains_memory(PLAN.job(wildcards)),
        runtime=lambda wildcards, attempt: attempt * chains_minutes(PLAN.job(wildcards)),
    params:
        job=PLAN.job,
        find_goal=lambda wildcards: goal_finder(PLAN.job(wildcards)),
        code=lambda wildcards: code_for("sample_chains.py", PLAN.job(wildcards).target, PLAN.job(wildcards)),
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
        clouds=lambda wildcards: PLAN.points(setting_of(wildcards).target),
    output:
        f"{RESULTS}/baselines/{{study}}/{{setting}}.npz",
    log:
        **logs("baselines/{study}/{setting}"),
    group:
        "chains"
    conda:
        "../envs/geosss.yaml"
    resources:
        **SMALL_JOB,
    params:
        setting=setting_of,
        code=lambda wildcards: code_for("compute_baselines.py", setting_of(wildcards).target),
    script:
        "../scripts/compute_baselines.py"


rule trace_transition:
    output:
        f"{RESULTS}/transitions/{{sampler}}.npz",
    log:
        **logs("transitions/{sampler}"),
    group:
        "chains"
    conda:
        "../envs/geosss.yaml"
    resources:
        **SMALL_JOB,
    params:
        seed=config["seed"],
        target=PLAN.target(config["illustration"]["target"]),
        code=lambda wildcards: code_for("trace_transition.py", PLAN.target(config["illustration"]["target"])),
    script:
        "../scripts/trace_transition.py"
