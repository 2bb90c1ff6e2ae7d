# From a study's summaries to a row for each setting and sampler.


rule diagnose:
    input:
        runs=lambda wildcards: PLAN.summaries(wildcards.study),
        trigger=when_outdated("diagnose"),
    output:
        csv=f"{RESULTS}/diagnostics/{{study}}.csv",
        json=f"{RESULTS}/diagnostics/{{study}}.json",
        record=f"{RESULTS}/records/diagnostics/{{study}}.json",
    log:
        f"{RESULTS}/logs/diagnostics/{{study}}.log",
    wildcard_constraints:
        study="|".join(PLAN.studies),
    localrule: True
    conda:
        "../envs/geosss.yaml"
    params:
        looks=lambda wildcards: PLAN.looks_of(wildcards.study),
    script:
        script_of("diagnose", "diagnose.py")
