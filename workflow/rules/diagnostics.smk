# From a study's summaries to a row for each setting and sampler.


rule diagnose:
    input:
        runs=lambda wildcards: PLAN.summaries(wildcards.study),
    output:
        csv=f"{RESULTS}/diagnostics/{{study}}.csv",
        json=f"{RESULTS}/diagnostics/{{study}}.json",
    log:
        **logs("diagnostics/{study}"),
    localrule: True
    conda:
        "../envs/geosss.yaml"
    resources:
        **SMALL_JOB,
    params:
        looks=lambda wildcards: PLAN.looks_of(wildcards.study),
        code=lambda wildcards: code_of("diagnose.py"),
    script:
        "../scripts/diagnose.py"
