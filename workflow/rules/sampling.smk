# One rule runs every study, the paper's and a user's alike. The others give the exact values and the illustrations.


rule sample_chains:
    input:
        clouds=lambda wildcards: clouds_of(PLAN.job(wildcards).target),
        own=lambda wildcards: given(*PLAN.own_files(PLAN.job(wildcards).target, wildcards.sampler)),
        trigger=when_outdated("sample_chains"),
    output:
        summary=f"{RESULTS}/summaries/{{study}}/{{setting}}/{{sampler}}.npz",
        record=f"{RESULTS}/records/chains/{{study}}/{{setting}}/{{sampler}}.json",
    log:
        f"{RESULTS}/logs/chains/{{study}}/{{setting}}/{{sampler}}.log",
    wildcard_constraints:
        study=PLAN.studies_pattern(keep_chains=False),
    priority: lambda wildcards: needs.chains_seconds(PLAN.job(wildcards))
    group:
        "chains"
    conda:
        "../envs/geosss.yaml"
    resources:
        mem_mb=lambda wildcards, attempt: attempt * needs.chains_memory(PLAN.job(wildcards)),
        runtime=lambda wildcards, attempt: attempt * needs.chains_minutes(PLAN.job(wildcards)),
    params:
        job=PLAN.job,
        find_goal=lambda wildcards: goal_finder(PLAN.job(wildcards)),
        is_papers_own=lambda wildcards: STAMPS.is_papers_own(PLAN.job(wildcards)),  # then the history keeps it for good
    script:
        script_of("sample_chains", "sample_chains.py")


use rule sample_chains as sample_and_keep_chains with:
    input:
        clouds=lambda wildcards: clouds_of(PLAN.job(wildcards).target),
        own=lambda wildcards: given(*PLAN.own_files(PLAN.job(wildcards).target, wildcards.sampler)),
        trigger=when_outdated("sample_and_keep_chains", copy_of="sample_chains"),
    output:
        summary=f"{RESULTS}/summaries/{{study}}/{{setting}}/{{sampler}}.npz",
        chains=f"{RESULTS}/chains/{{study}}/{{setting}}/{{sampler}}.nc",
        record=f"{RESULTS}/records/chains/{{study}}/{{setting}}/{{sampler}}.json",
    wildcard_constraints:
        study=PLAN.studies_pattern(keep_chains=True),


rule compute_baselines:
    input:
        clouds=lambda wildcards: clouds_of(PLAN.setting(**wildcards).target),
        own=lambda wildcards: given(*PLAN.own_files(PLAN.setting(**wildcards).target)),
        trigger=when_outdated("compute_baselines"),
    output:
        baseline=f"{RESULTS}/baselines/{{study}}/{{setting}}.npz",
        record=f"{RESULTS}/records/baselines/{{study}}/{{setting}}.json",
    log:
        f"{RESULTS}/logs/baselines/{{study}}/{{setting}}.log",
    group:
        "chains"
    conda:
        "../envs/geosss.yaml"
    params:
        setting=lambda wildcards: PLAN.setting(**wildcards),
    script:
        script_of("compute_baselines", "compute_baselines.py")


rule trace_transition:
    input:
        trigger=when_outdated("trace_transition"),
    output:
        transition=f"{RESULTS}/transitions/{{sampler}}.npz",
        record=f"{RESULTS}/records/transitions/{{sampler}}.json",
    log:
        f"{RESULTS}/logs/transitions/{{sampler}}.log",
    group:
        "chains"
    conda:
        "../envs/geosss.yaml"
    params:
        seed=config["seed"],
        target=PLAN.target(config["illustration"]["target"]),
    script:
        script_of("trace_transition", "trace_transition.py")
