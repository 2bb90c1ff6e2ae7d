# Figures 1 and 2: one transition of each slice sampler.


rule trace_transition:
    output:
        f"{RESULTS}/transitions/{{sampler}}.npz",
    log:
        f"{RESULTS}/logs/transitions/{{sampler}}.log",
    group:
        "chains"
    conda:
        "../envs/geosss.yaml"
    resources:
        mem_mb=on_retry(500),
        runtime=on_retry(5),
    params:
        spec=lambda wildcards: as_param({"seed": config["seed"], **config["illustration"]}),
        code=code_of("trace_transition.py", target_module(config["illustration"]["target"])),
    script:
        "../scripts/trace_transition.py"


rule draw_fig01:
    input:
        f"{RESULTS}/transitions/reject.npz",
    output:
        **figure_files("fig01"),
    log:
        f"{RESULTS}/logs/figures/fig01.log",
    group:
        "figures"
    conda:
        "../envs/geosss.yaml"
    resources:
        mem_mb=on_retry(500),
        runtime=on_retry(5),
    params:
        **CATALOGUE.params("fig01"),
    script:
        "../scripts/figures/fig01.py"


rule draw_fig02:
    input:
        f"{RESULTS}/transitions/shrink.npz",
    output:
        **figure_files("fig02"),
    log:
        f"{RESULTS}/logs/figures/fig02.log",
    group:
        "figures"
    conda:
        "../envs/geosss.yaml"
    resources:
        mem_mb=on_retry(500),
        runtime=on_retry(5),
    params:
        **CATALOGUE.params("fig02"),
    script:
        "../scripts/figures/fig02.py"
