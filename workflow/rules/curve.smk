# Figures 8 to 10: the curved von Mises-Fisher distribution.


rule draw_fig08:
    input:
        runs=PLAN.summaries("curve"),
        baseline=PLAN.baseline("curve"),
    output:
        **figure_files("fig08"),
    log:
        f"{RESULTS}/logs/figures/fig08.log",
    group:
        "figures"
    conda:
        "../envs/geosss.yaml"
    resources:
        mem_mb=on_retry(500),
        runtime=on_retry(5),
    params:
        **CATALOGUE.params("fig08"),
        view=lambda wildcards: as_param(config["views"]["curve"]),
    script:
        "../scripts/figures/fig08.py"


rule draw_fig09:
    input:
        runs=PLAN.summaries("curve"),
        baseline=PLAN.baseline("curve"),
    output:
        **figure_files("fig09"),
    log:
        f"{RESULTS}/logs/figures/fig09.log",
    group:
        "figures"
    conda:
        "../envs/geosss.yaml"
    resources:
        mem_mb=on_retry(500),
        runtime=on_retry(5),
    params:
        **CATALOGUE.params("fig09"),
    script:
        "../scripts/figures/fig09.py"


rule draw_fig10:
    input:
        runs=PLAN.summaries("curve_by_kappa", "curve_by_dim"),
    output:
        **figure_files("fig10"),
    log:
        f"{RESULTS}/logs/figures/fig10.log",
    group:
        "figures"
    conda:
        "../envs/geosss.yaml"
    resources:
        mem_mb=on_retry(500),
        runtime=on_retry(5),
    params:
        **CATALOGUE.params("fig10"),
    script:
        "../scripts/figures/fig10.py"
