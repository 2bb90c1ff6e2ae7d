# The Bingham supplement.


rule draw_bingham_traces:
    input:
        runs=lambda wildcards: PLAN.summaries(wildcards.study),
    output:
        **figure_files("{study}_traces", like="bingham_d10_traces"),
    log:
        f"{RESULTS}/logs/figures/{{study}}_traces.log",
    group:
        "figures"
    conda:
        "../envs/geosss.yaml"
    resources:
        mem_mb=on_retry(500),
        runtime=on_retry(5),
    params:
        **CATALOGUE.params("{study}_traces", "bingham_traces"),
    script:
        "../scripts/figures/bingham_traces.py"


rule draw_bingham_histograms:
    input:
        runs=lambda wildcards: PLAN.summaries(wildcards.study),
        baseline=PLAN.baseline("{study}"),
    output:
        **figure_files("{study}_histograms", like="bingham_d10_histograms"),
    log:
        f"{RESULTS}/logs/figures/{{study}}_histograms.log",
    group:
        "figures"
    conda:
        "../envs/geosss.yaml"
    resources:
        mem_mb=on_retry(500),
        runtime=on_retry(5),
    params:
        **CATALOGUE.params("{study}_histograms", "bingham_histograms"),
    script:
        "../scripts/figures/bingham_histograms.py"


rule draw_bingham_acf:
    input:
        runs=lambda wildcards: PLAN.summaries(wildcards.study),
    output:
        **figure_files("{study}_acf", like="bingham_d10_acf"),
    log:
        f"{RESULTS}/logs/figures/{{study}}_acf.log",
    group:
        "figures"
    conda:
        "../envs/geosss.yaml"
    resources:
        mem_mb=on_retry(500),
        runtime=on_retry(5),
    params:
        **CATALOGUE.params("{study}_acf", "bingham_acf"),
    script:
        "../scripts/figures/bingham_acf.py"


rule draw_bingham_jumps:
    input:
        runs=lambda wildcards: PLAN.summaries(wildcards.study),
    output:
        **figure_files("{study}_jumps", like="bingham_d10_jumps"),
    log:
        f"{RESULTS}/logs/figures/{{study}}_jumps.log",
    group:
        "figures"
    conda:
        "../envs/geosss.yaml"
    resources:
        mem_mb=on_retry(500),
        runtime=on_retry(5),
    params:
        **CATALOGUE.params("{study}_jumps", "bingham_jumps"),
    script:
        "../scripts/figures/bingham_jumps.py"
