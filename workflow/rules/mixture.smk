# Figures 5 to 7: the mixture of von Mises-Fisher distributions.


rule draw_fig05:
    input:
        runs=PLAN.summaries("mixture"),
        baseline=PLAN.baseline("mixture"),
    output:
        **figure_files("fig05"),
    log:
        f"{RESULTS}/logs/figures/fig05.log",
    group:
        "figures"
    conda:
        "../envs/geosss.yaml"
    resources:
        mem_mb=on_retry(500),
        runtime=on_retry(5),
    params:
        **CATALOGUE.params("fig05"),
    script:
        "../scripts/figures/fig05.py"


rule draw_fig06:
    input:
        runs=PLAN.summaries("mixture"),
    output:
        **figure_files("fig06"),
    log:
        f"{RESULTS}/logs/figures/fig06.log",
    group:
        "figures"
    conda:
        "../envs/geosss.yaml"
    resources:
        mem_mb=on_retry(500),
        runtime=on_retry(5),
    params:
        **CATALOGUE.params("fig06"),
    script:
        "../scripts/figures/fig06.py"


rule draw_fig07:
    input:
        runs=PLAN.summaries("mixture_by_kappa"),
    output:
        **figure_files("fig07"),
    log:
        f"{RESULTS}/logs/figures/fig07.log",
    group:
        "figures"
    conda:
        "../envs/geosss.yaml"
    resources:
        mem_mb=on_retry(500),
        runtime=on_retry(5),
    params:
        **CATALOGUE.params("fig07"),
    script:
        "../scripts/figures/fig07.py"
