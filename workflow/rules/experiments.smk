# A user's own experiments. Their chains come from the paper's rule.


rule draw_experiment:
    input:
        runs=lambda wildcards: PLAN.summaries(wildcards.study, setting=wildcards.setting),
        baseline=PLAN.baseline("{study}", "{setting}"),
    output:
        **figure_files("experiments/{study}/{setting}", like="experiment"),
    log:
        f"{RESULTS}/logs/figures/experiments/{{study}}/{{setting}}.log",
    group:
        "figures"
    conda:
        "../envs/geosss.yaml"
    resources:
        mem_mb=on_retry(500),
        runtime=on_retry(5),
    params:
        **CATALOGUE.params("experiments/{study}/{setting}", "experiment"),
    script:
        "../scripts/figures/experiment.py"


rule draw_experiment_sweep:
    input:
        runs=lambda wildcards: PLAN.summaries(wildcards.study),
    output:
        **figure_files("experiments/{study}/sweep", like="experiment_sweep"),
    log:
        f"{RESULTS}/logs/figures/experiments/{{study}}/sweep.log",
    group:
        "figures"
    conda:
        "../envs/geosss.yaml"
    resources:
        mem_mb=on_retry(500),
        runtime=on_retry(5),
    params:
        **CATALOGUE.params("experiments/{study}/sweep", "experiment_sweep"),
    script:
        "../scripts/figures/experiment_sweep.py"
