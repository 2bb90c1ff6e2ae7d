# The tables, the verdicts, and the page that shows everything.


rule write_table1:
    input:
        runs=PLAN.summaries(*PAPER["run_times"]["seconds"]),
    output:
        csv=report(
            f"{RESULTS}/tables/table1.csv",
            caption="../report/caption.rst",
            category=CATALOGUE.table.section,
            labels={"figure": CATALOGUE.table.label},
        ),
        md=f"{RESULTS}/tables/table1.md",
        tex=f"{RESULTS}/tables/table1.tex",
        json=f"{RESULTS}/tables/table1.json",
    log:
        **logs("table1"),
    localrule: True
    conda:
        "../envs/geosss.yaml"
    resources:
        **SMALL_JOB,
    params:
        paper=PAPER["run_times"],
        table=CATALOGUE.table,
        caption=as_rst(CATALOGUE.table.caption),
        looks=PLAN.looks_of(*PAPER["run_times"]["seconds"]),
        code=lambda wildcards: code_of("write_table1.py"),
    script:
        "../scripts/write_table1.py"


rule write_experiment_table:
    input:
        diagnostics=PLAN.diagnostics("{study}"),
    output:
        md=f"{RESULTS}/tables/experiments/{{study}}.md",
        tex=f"{RESULTS}/tables/experiments/{{study}}.tex",
    log:
        **logs("tables/{study}"),
    localrule: True
    conda:
        "../envs/geosss.yaml"
    resources:
        **SMALL_JOB,
    params:
        code=lambda wildcards: code_of("write_experiment_table.py"),
    script:
        "../scripts/write_experiment_table.py"


rule check_claims:
    input:
        runs=PLAN.summaries(*config["studies"], own=False),
        mixture=PLAN.baseline("mixture"),
        bingham_d10=PLAN.baseline("bingham_d10"),
        bingham_d50=PLAN.baseline("bingham_d50"),
        survey=rules.survey_posterior.output[0],
    output:
        csv=report(
            f"{RESULTS}/claims.csv",
            caption="../report/claims.rst",
            category="Verdicts",
            labels={"table": "The paper's claims"},
        ),
        json=f"{RESULTS}/claims.json",
    log:
        **logs("claims"),
    localrule: True
    conda:
        "../envs/geosss.yaml"
    resources:
        **SMALL_JOB,
    params:
        paper=CLAIMS,
        departures=lambda wildcards: departures(PLAN),
        labels={name: PLAN.looks[name].label for study in CLAIMS.studies.values() for name in study.samplers},
        code=lambda wildcards: code_of("check_claims.py"),
    script:
        "../scripts/check_claims.py"


rule save_config:
    output:
        f"{RESULTS}/{{name,config|config-experiments|config-leaderboard}}.yaml",
    log:
        **logs("{name}"),
    localrule: True
    conda:
        "../envs/geosss.yaml"
    resources:
        **SMALL_JOB,
    params:
        settings=lambda wildcards: config,
        code=lambda wildcards: code_of("save_config.py"),
    script:
        "../scripts/save_config.py"


rule write_paper_section:
    input:
        template=template("paper"),
        config=f"{RESULTS}/config.yaml",
        pictures=CATALOGUE.files(suffixes=("png",)),
        verdicts=rules.check_claims.output.json,
        times=rules.write_table1.output.json,
        clouds=PLAN.points(PLAN.setting("registration").target),
        diagnostics=PLAN.diagnostics(*config["studies"]),
    output:
        f"{RESULTS}/page/paper.html",
    log:
        **logs("page/paper"),
    localrule: True
    conda:
        "../envs/geosss.yaml"
    resources:
        **SMALL_JOB,
    params:
        **section_params(list(CATALOGUE.paper.values())),
    script:
        "../scripts/write_section.py"


use rule write_paper_section as write_experiments_section with:
    input:
        template=template("experiments"),
        config=saved_config,
        pictures=CATALOGUE.files("experiments", suffixes=("png",)),
        clouds=[file for job in PLAN.jobs_of(*config["experiments"]) for file in PLAN.points(job.target)],
        diagnostics=PLAN.diagnostics(*config["experiments"]),
        tables=expand(f"{RESULTS}/tables/experiments/{{study}}.md", study=config["experiments"]),
    output:
        f"{RESULTS}/page/experiments.html",
    log:
        **logs("page/experiments"),
    params:
        **section_params(CATALOGUE.experiments),


rule write_page:
    input:
        unpack(built_sections),
        template=template("page"),
    output:
        page=f"{RESULTS}/index.html",
    log:
        **logs("page"),
    localrule: True
    conda:
        "../envs/geosss.yaml"
    resources:
        **SMALL_JOB,
    params:
        kept=kept_sections,
        command=COMMAND,
        code=lambda wildcards: code_of("write_page.py"),
    script:
        "../scripts/write_page.py"
