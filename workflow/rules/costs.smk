# What the samplers cost: Table 1, and a figure that the paper lacks.


rule write_table1:
    input:
        runs=PLAN.summaries(*PAPER["run_times"]["seconds"]),
    output:
        csv=report(
            f"{RESULTS}/tables/table1.csv",
            caption="../report/caption.rst",
            category=CATALOGUE.table["section"],
            labels={"figure": CATALOGUE.table["label"]},
        ),
        md=f"{RESULTS}/tables/table1.md",
        tex=f"{RESULTS}/tables/table1.tex",
    log:
        f"{RESULTS}/logs/table1.log",
    localrule: True
    conda:
        "../envs/geosss.yaml"
    resources:
        mem_mb=on_retry(500),
        runtime=on_retry(5),
    params:
        paper=PAPER["run_times"],
        caption=as_rst(CATALOGUE.table["caption"]),
        text=CATALOGUE.table["caption"],
        note=lambda wildcards: CATALOGUE.note(list(PAPER["run_times"]["seconds"])),
        labels=lambda wildcards: list(CATALOGUE.labels.items()),
        code=code_of("write_table1.py"),
    script:
        "../scripts/write_table1.py"


rule draw_efficiency:
    input:
        runs=PLAN.summaries("mixture_by_kappa", "curve_by_kappa", "curve_by_dim"),
    output:
        **figure_files("efficiency"),
    log:
        f"{RESULTS}/logs/figures/efficiency.log",
    group:
        "figures"
    conda:
        "../envs/geosss.yaml"
    resources:
        mem_mb=on_retry(500),
        runtime=on_retry(5),
    params:
        **CATALOGUE.params("efficiency"),
    script:
        "../scripts/figures/efficiency.py"
