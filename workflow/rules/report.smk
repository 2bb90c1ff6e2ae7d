# The table, the verdicts, and the pages that show them.
LABELS = {name: PLAN.looks[name].label for study in CLAIMS.studies.values() for name in study.samplers}
WITH_BASELINES = ("mixture", "bingham_d10", "bingham_d50")
FIRST_LOOK = {  # the runs at the paper's scale, by which claims are judged
    "runs": PLAN.summaries(*config["studies"], own=False),
    **{study: PLAN.baseline(study) for study in WITH_BASELINES},
    "survey": rules.survey_posterior.output.survey,
}


rule write_table1:
    input:
        runs=PLAN.summaries(*PAPER["run_times"]["seconds"]),
        trigger=when_outdated("write_table1"),
    output:
        csv=reported(f"{RESULTS}/tables/table1.csv", lambda wildcards: CATALOGUE.table),
        md=f"{RESULTS}/tables/table1.md",
        tex=f"{RESULTS}/tables/table1.tex",
        json=f"{RESULTS}/tables/table1.json",
        record=f"{RESULTS}/records/table1.json",
    log:
        f"{RESULTS}/logs/table1.log",
    localrule: True
    conda:
        "../envs/geosss.yaml"
    params:
        paper=PAPER["run_times"],
        table=CATALOGUE.table,
        caption=as_rst(CATALOGUE.table.caption),
        looks=PLAN.looks_of(*PAPER["run_times"]["seconds"]),
    script:
        script_of("write_table1", "write_table1.py")


rule check_claims:
    input:
        **FIRST_LOOK,
        trigger=when_outdated("check_claims"),
    output:
        csv=reported(f"{RESULTS}/claims.csv", lambda wildcards: CATALOGUE.claims),
        numbers=f"{RESULTS}/claim_values.csv",
        json=f"{RESULTS}/claims.json",
        record=f"{RESULTS}/records/claims.json",
    log:
        f"{RESULTS}/logs/claims.log",
    localrule: True
    conda:
        "../envs/geosss.yaml"
    params:
        paper=CLAIMS,
        departures=lambda wildcards: departures(PLAN),
        labels=LABELS,
        caption=as_rst(CATALOGUE.claims.caption),
    script:
        script_of("check_claims", "check_claims.py")


# One figure as a whole answer. It reads no chains but those that the figure is drawn from.
rule write_figure_page:
    input:
        template=templates("figure", "page"),
        picture=f"{RESULTS}/figures/{{figure}}.png",
        runs=of_figure(lambda figure: [PLAN.summary(job.name) for job in figure.jobs(PLAN)]),
        records=of_figure(lambda figure: PLAN.records(figure.jobs(PLAN))),
        baselines=of_figure(lambda figure: [PLAN.baseline(study) for study in evidence(figure).baselines]),
        survey=if_surveyed(rules.survey_posterior.output.survey),
        clouds=if_surveyed(*PLAN.points(PLAN.setting("registration").target)),
        downloads=of_figure(downloads_of),
        trigger=when_outdated("write_figure_page"),
    output:
        page=f"{RESULTS}/figures/{{figure}}.html",
        linked=directory(f"{RESULTS}/page/figures/{{figure}}"),
        record=f"{RESULTS}/records/page/figures/{{figure}}.json",
    log:
        f"{RESULTS}/logs/page/figures/{{figure}}.log",
    wildcard_constraints:
        figure="|".join(CATALOGUE.paper),
    localrule: True
    conda:
        "../envs/geosss.yaml"
    params:
        figure=of_figure(lambda figure: figure),
        figure_data=of_figure(lambda figure: FIGURE_DATA[figure.pattern]),
        settings=of_figure(lambda figure: figure.settings(PLAN)),
        configfile=lambda wildcards: None if is_default_config() else f"{wildcards.figure}.yaml",
        evidence=of_figure(evidence),
        labels=LABELS,
        command=COMMAND,
    script:
        script_of("write_figure_page", "write_figure_page.py")


rule save_config:
    input:
        trigger=when_outdated("save_config"),
    output:
        config=f"{RESULTS}/{{name}}.yaml",
        record=f"{RESULTS}/records/{{name}}.json",
    log:
        f"{RESULTS}/logs/{{name}}.log",
    wildcard_constraints:
        name="config|config-settle|config-experiments|config-leaderboard",
    localrule: True
    conda:
        "../envs/geosss.yaml"
    params:
        settings=lambda wildcards: config,
    script:
        script_of("save_config", "save_config.py")


rule write_paper_section:
    input:
        template=templates("paper"),
        config=f"{RESULTS}/config.yaml",
        pictures=CATALOGUE.files(suffixes=("png",)),
        verdicts=rules.check_claims.output.json,
        times=rules.write_table1.output.json,
        clouds=PLAN.points(PLAN.setting("registration").target),
        diagnostics=PLAN.diagnostics(*config["studies"]),
        records=PLAN.records(PLAN.jobs_of(*config["studies"])),
        downloads=[*downloads_of(*CATALOGUE.paper.values()), f"{RESULTS}/claims.csv", f"{RESULTS}/claim_values.csv"],
        tables=expand(f"{RESULTS}/tables/table1.{{suffix}}", suffix=("csv", "md", "tex")),
        trigger=when_outdated("write_paper_section"),
    output:
        **section_files("paper"),
    log:
        f"{RESULTS}/logs/page/paper.log",
    localrule: True
    conda:
        "../envs/geosss.yaml"
    params:
        **section_words(list(CATALOGUE.paper.values()), f"{RESULTS}/config.yaml"),
    script:
        script_of("write_paper_section", "write_section.py")


# The one rule whose inputs depend on the targets. It also shows the sections of earlier runs that are current.
rule write_page:
    input:
        sections=lambda wildcards: SECTIONS.built(),
        template=templates("page"),
        trigger=when_outdated("write_page"),
    output:
        page=f"{RESULTS}/index.html",
        record=f"{RESULTS}/records/page.json",
    log:
        f"{RESULTS}/logs/page.log",
    localrule: True
    conda:
        "../envs/geosss.yaml"
    params:
        sections=lambda wildcards: SECTIONS.shown,
        left_out=lambda wildcards: SECTIONS.left_out,
        command=COMMAND,
    script:
        script_of("write_page", "write_page.py")
