# The paper's claims, and the page that shows everything.


rule check_claims:
    input:
        runs=PLAN.summaries(*config["studies"], own=False),
        baselines=[PLAN.baseline(study) for study in ("mixture", "bingham_d10", "bingham_d50")],
        survey=rules.survey_posterior.output[0],
    output:
        report(
            f"{RESULTS}/claims.csv",
            caption="../report/claims.rst",
            category="Verdicts",
            labels={"table": "The paper's claims"},
        ),
    log:
        f"{RESULTS}/logs/claims.log",
    localrule: True
    conda:
        "../envs/geosss.yaml"
    resources:
        mem_mb=on_retry(500),
        runtime=on_retry(5),
    params:
        claims=lambda wildcards: as_param(PAPER["claims"]),
        departures=lambda wildcards: as_param(PLAN.departures),
        code=code_of("check_claims.py"),
    script:
        "../scripts/check_claims.py"


rule save_config:
    output:
        f"{RESULTS}/{{name,config|config-experiments}}.yaml",
    log:
        f"{RESULTS}/logs/{{name}}.log",
    localrule: True
    conda:
        "../envs/geosss.yaml"
    resources:
        mem_mb=on_retry(500),
        runtime=on_retry(5),
    params:
        settings=lambda wildcards: as_param(config),
    script:
        "../scripts/save_config.py"


rule write_page:
    input:
        paper=paper_files,
        config=saved_config,
        experiments=CATALOGUE.files("experiments"),
        template=str(ROOT / "workflow" / "report" / "page.html.jinja"),
    output:
        page=PAGE,
    log:
        f"{RESULTS}/logs/page.log",
    localrule: True
    conda:
        "../envs/geosss.yaml"
    resources:
        mem_mb=on_retry(500),
        runtime=on_retry(5),
    params:
        catalogue=[
            list(CATALOGUE.paper.values()),
            CATALOGUE.table,
            dict(sorted(CATALOGUE.experiments.items())),
        ],
        shown_in={claim["id"]: claim["shown_in"] for claim in PAPER["claims"]},
        command="./run snakemake" if IS_CHECKOUT else "geosss paper",
        is_default=config == load_config({}),
        clouds=sorted(PLAN.clouds),
        code=code_of("write_page.py"),
    script:
        "../scripts/write_page.py"
