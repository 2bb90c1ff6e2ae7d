# A rule and a script for each figure. Its caption is in report/captions.yaml.


rule draw_fig01:
    input:
        transition=f"{RESULTS}/transitions/reject.npz",
        trigger=when_outdated("draw_fig01"),
    output:
        **figure_files("fig01", "circle", "points"),
    log:
        f"{RESULTS}/logs/figures/fig01.log",
    conda:
        "../envs/geosss.yaml"
    params:
        **figure_words("fig01"),
        colour=PLAN.looks["reject"].colour,
    script:
        script_of("draw_fig01", "figures/fig01.py")


rule draw_fig02:
    input:
        transition=f"{RESULTS}/transitions/shrink.npz",
        trigger=when_outdated("draw_fig02"),
    output:
        **figure_files("fig02", "circle", "points"),
    log:
        f"{RESULTS}/logs/figures/fig02.log",
    conda:
        "../envs/geosss.yaml"
    params:
        **figure_words("fig02"),
        colour=PLAN.looks["shrink"].colour,
    script:
        script_of("draw_fig02", "figures/fig02.py")


rule draw_fig03:
    input:
        survey=rules.survey_posterior.output.survey,
        trigger=when_outdated("draw_fig03"),
    output:
        **figure_files("fig03", "points"),
    log:
        f"{RESULTS}/logs/figures/fig03.log",
    conda:
        "../envs/geosss.yaml"
    params:
        **figure_words("fig03"),
    script:
        script_of("draw_fig03", "figures/fig03.py")


rule draw_fig04:
    input:
        survey=rules.survey_posterior.output.survey,
        runs=PLAN.summaries("registration"),
        trigger=when_outdated("draw_fig04"),
    output:
        **figure_files("fig04", "slice", "histogram", "success"),
    log:
        f"{RESULTS}/logs/figures/fig04.log",
    conda:
        "../envs/geosss.yaml"
    params:
        **figure_words("fig04"),
    script:
        script_of("draw_fig04", "figures/fig04.py")


rule draw_fig05:
    input:
        runs=PLAN.summaries("mixture"),
        baseline=PLAN.baseline("mixture"),
        trigger=when_outdated("draw_fig05"),
    output:
        **figure_files("fig05", "marginals"),
    log:
        f"{RESULTS}/logs/figures/fig05.log",
    conda:
        "../envs/geosss.yaml"
    params:
        **figure_words("fig05"),
    script:
        script_of("draw_fig05", "figures/fig05.py")


rule draw_fig06:
    input:
        runs=PLAN.summaries("mixture"),
        repeats=[PLAN.summary(job.name) for job in PLAN.repeats("mixture", "mixture_by_kappa", "mixture_repeats")],
        trigger=when_outdated("draw_fig06"),
    output:
        **figure_files("fig06", "acf", "kl", "jumps", "repeats"),
    log:
        f"{RESULTS}/logs/figures/fig06.log",
    conda:
        "../envs/geosss.yaml"
    params:
        **figure_words("fig06"),
    script:
        script_of("draw_fig06", "figures/fig06.py")


rule draw_fig07:
    input:
        diagnostics=PLAN.diagnostics("mixture_by_kappa"),
        trigger=when_outdated("draw_fig07"),
    output:
        **figure_files("fig07", "ess", "rejections"),
    log:
        f"{RESULTS}/logs/figures/fig07.log",
    conda:
        "../envs/geosss.yaml"
    params:
        **figure_words("fig07"),
    script:
        script_of("draw_fig07", "figures/fig07.py")


rule draw_fig08:
    input:
        runs=PLAN.summaries("curve"),
        baseline=PLAN.baseline("curve"),
        trigger=when_outdated("draw_fig08"),
    output:
        **figure_files("fig08", "density", "draws"),
    log:
        f"{RESULTS}/logs/figures/fig08.log",
    conda:
        "../envs/geosss.yaml"
    params:
        **figure_words("fig08"),
        views=config["views"],
    script:
        script_of("draw_fig08", "figures/fig08.py")


rule draw_fig09:
    input:
        runs=PLAN.summaries("curve"),
        repeats=[PLAN.summary(job.name) for job in PLAN.repeats("curve", "curve_by_dim")],
        baseline=PLAN.baseline("curve"),
        trigger=when_outdated("draw_fig09"),
    output:
        **figure_files("fig09", "acf", "kl", "jumps", "repeats"),
    log:
        f"{RESULTS}/logs/figures/fig09.log",
    conda:
        "../envs/geosss.yaml"
    params:
        **figure_words("fig09"),
    script:
        script_of("draw_fig09", "figures/fig09.py")


rule draw_fig10:
    input:
        diagnostics=PLAN.diagnostics("curve_by_kappa", "curve_by_dim"),
        trigger=when_outdated("draw_fig10"),
    output:
        **figure_files("fig10", "ess"),
    log:
        f"{RESULTS}/logs/figures/fig10.log",
    conda:
        "../envs/geosss.yaml"
    params:
        **figure_words("fig10"),
    script:
        script_of("draw_fig10", "figures/fig10.py")


rule draw_bingham_traces:
    input:
        runs=lambda wildcards: PLAN.summaries(wildcards.study),
        trigger=when_outdated("draw_bingham_traces"),
    output:
        **figure_files("{study}_traces", "traces"),
    log:
        f"{RESULTS}/logs/figures/{{study}}_traces.log",
    conda:
        "../envs/geosss.yaml"
    params:
        **figure_words("{study}_traces"),
    script:
        script_of("draw_bingham_traces", "figures/bingham_traces.py")


rule draw_bingham_histograms:
    input:
        runs=lambda wildcards: PLAN.summaries(wildcards.study),
        baseline=PLAN.baseline("{study}"),
        trigger=when_outdated("draw_bingham_histograms"),
    output:
        **figure_files("{study}_histograms", "marginals"),
    log:
        f"{RESULTS}/logs/figures/{{study}}_histograms.log",
    conda:
        "../envs/geosss.yaml"
    params:
        **figure_words("{study}_histograms"),
    script:
        script_of("draw_bingham_histograms", "figures/bingham_histograms.py")


rule draw_bingham_acf:
    input:
        runs=lambda wildcards: PLAN.summaries(wildcards.study),
        trigger=when_outdated("draw_bingham_acf"),
    output:
        **figure_files("{study}_acf", "acf", "hopping"),
    log:
        f"{RESULTS}/logs/figures/{{study}}_acf.log",
    conda:
        "../envs/geosss.yaml"
    params:
        **figure_words("{study}_acf"),
    script:
        script_of("draw_bingham_acf", "figures/bingham_acf.py")


rule draw_bingham_jumps:
    input:
        runs=lambda wildcards: PLAN.summaries(wildcards.study),
        trigger=when_outdated("draw_bingham_jumps"),
    output:
        **figure_files("{study}_jumps", "jumps"),
    log:
        f"{RESULTS}/logs/figures/{{study}}_jumps.log",
    conda:
        "../envs/geosss.yaml"
    params:
        **figure_words("{study}_jumps"),
    script:
        script_of("draw_bingham_jumps", "figures/bingham_jumps.py")


rule draw_efficiency:
    input:
        diagnostics=PLAN.diagnostics("mixture_by_kappa", "curve_by_kappa", "curve_by_dim"),
        trigger=when_outdated("draw_efficiency"),
    output:
        **figure_files("efficiency", "efficiency"),
    log:
        f"{RESULTS}/logs/figures/efficiency.log",
    conda:
        "../envs/geosss.yaml"
    params:
        **figure_words("efficiency"),
    script:
        script_of("draw_efficiency", "figures/efficiency.py")
