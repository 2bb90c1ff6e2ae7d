# The figures, tables and part of the page for a user's experiments. Their chains come from sample_chains.


rule draw_experiment:
    input:
        runs=lambda wildcards: PLAN.summaries(wildcards.study, setting=wildcards.setting),
        baseline=PLAN.baseline("{study}", "{setting}"),
        diagnostics=PLAN.diagnostics("{study}"),
        trigger=when_outdated("draw_experiment"),
    output:
        **figure_files("experiments/{study}/{setting}", "marginals", "acf", "jumps", "success", "summary", "series"),
    log:
        f"{RESULTS}/logs/figures/experiments/{{study}}/{{setting}}.log",
    conda:
        "../envs/geosss.yaml"
    params:
        **figure_words("experiments/{study}/{setting}"),
    script:
        script_of("draw_experiment", "figures/experiment.py")


rule draw_experiment_sweep:
    input:
        diagnostics=PLAN.diagnostics("{study}"),
        trigger=when_outdated("draw_experiment_sweep"),
    output:
        **figure_files("experiments/{study}/sweep", "efficiency"),
    log:
        f"{RESULTS}/logs/figures/experiments/{{study}}/sweep.log",
    conda:
        "../envs/geosss.yaml"
    params:
        **figure_words("experiments/{study}/sweep"),
    script:
        script_of("draw_experiment_sweep", "figures/experiment_sweep.py")


rule draw_experiment_options:
    input:
        diagnostics=PLAN.diagnostics("{study}"),
        trigger=when_outdated("draw_experiment_options"),
    output:
        **figure_files("experiments/{study}/options", "efficiency"),
    log:
        f"{RESULTS}/logs/figures/experiments/{{study}}/options.log",
    conda:
        "../envs/geosss.yaml"
    params:
        **figure_words("experiments/{study}/options"),
    script:
        script_of("draw_experiment_options", "figures/experiment_options.py")


rule write_experiment_table:
    input:
        diagnostics=PLAN.diagnostics("{study}"),
        trigger=when_outdated("write_experiment_table"),
    output:
        md=f"{RESULTS}/tables/experiments/{{study}}.md",
        tex=f"{RESULTS}/tables/experiments/{{study}}.tex",
        record=f"{RESULTS}/records/tables/{{study}}.json",
    log:
        f"{RESULTS}/logs/tables/{{study}}.log",
    localrule: True
    conda:
        "../envs/geosss.yaml"
    script:
        script_of("write_experiment_table", "write_experiment_table.py")


use rule write_paper_section as write_experiments_section with:
    input:
        template=templates("experiments"),
        config=f"{RESULTS}/config-experiments.yaml",
        pictures=CATALOGUE.files("experiments", suffixes=("png",)),
        clouds=[file for job in PLAN.jobs_of(*config["experiments"]) for file in PLAN.points(job.target)],
        diagnostics=PLAN.diagnostics(*config["experiments"]),
        records=PLAN.records(PLAN.jobs_of(*config["experiments"])),
        downloads=downloads_of(*CATALOGUE.experiments) + PLAN.diagnostics(*config["experiments"], suffix="csv"),
        tables=expand(
            f"{RESULTS}/tables/experiments/{{study}}.{{suffix}}", study=config["experiments"], suffix=("md", "tex")
        ),
        trigger=when_outdated("write_experiments_section", copy_of="write_paper_section"),
    output:
        **section_files("experiments"),
    log:
        f"{RESULTS}/logs/page/experiments.log",
    params:
        **section_words(CATALOGUE.experiments, f"{RESULTS}/config-experiments.yaml"),
