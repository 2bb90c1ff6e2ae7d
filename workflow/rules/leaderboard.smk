# Samplers against known answers. The chains come from sample_chains, and know nothing of the answers.


rule find_reference:
    input:
        clouds=lambda wildcards: clouds_of(PLAN.contests[wildcards.target].question.target),
        own=lambda wildcards: given(*PLAN.own_files(PLAN.contests[wildcards.target].question.target)),
        given=lambda wildcards: given(PLAN.contests[wildcards.target].reference_file),
        trigger=when_outdated("find_reference"),
    output:
        reference=f"{RESULTS}/references/{{target}}.csv",
        record=f"{RESULTS}/records/references/{{target}}.json",
    log:
        f"{RESULTS}/logs/references/{{target}}.log",
    priority: needs.BEFORE_CHAINS  # so that one which fails does so before the work
    group:
        "chains"
    conda:
        "../envs/geosss.yaml"
    resources:
        mem_mb=lambda wildcards, attempt: attempt * needs.reference_memory(PLAN.contests[wildcards.target].question),
        runtime=needs.on_retry(30),
    params:
        question=lambda wildcards: PLAN.contests[wildcards.target].question,
    script:
        script_of("find_reference", "find_reference.py")


rule score_samplers:
    input:
        references=expand(f"{RESULTS}/references/{{target}}.csv", target=PLAN.contests),
        runs=[PLAN.summary(job.name) for job in PLAN.entries.values()],
        trigger=when_outdated("score_samplers"),
    output:
        csv=f"{RESULTS}/tables/leaderboard.csv",
        md=f"{RESULTS}/tables/leaderboard.md",
        tex=f"{RESULTS}/tables/leaderboard.tex",
        json=f"{RESULTS}/tables/leaderboard.json",
        record=f"{RESULTS}/records/leaderboard.json",
    log:
        f"{RESULTS}/logs/leaderboard.log",
    localrule: True
    conda:
        "../envs/geosss.yaml"
    params:
        contests=list(PLAN.contests.values()),
        looks={name: PLAN.looks[name] for name in (*config["leaderboard"]["samplers"], *config["own_samplers"])},
        runs=config["leaderboard"]["runs"],
        note=lambda wildcards: CATALOGUE.leaderboard.note,
    script:
        script_of("score_samplers", "score_samplers.py")


rule draw_leaderboard:
    input:
        standings=rules.score_samplers.output.json,
        trigger=when_outdated("draw_leaderboard"),
    output:
        **figure_files("leaderboard", "errors"),
    log:
        f"{RESULTS}/logs/figures/leaderboard.log",
    conda:
        "../envs/geosss.yaml"
    params:
        **figure_words("leaderboard"),
    script:
        script_of("draw_leaderboard", "figures/leaderboard.py")


use rule write_paper_section as write_leaderboard_section with:
    input:
        template=templates("leaderboard"),
        config=f"{RESULTS}/config-leaderboard.yaml",
        standings=rules.score_samplers.output.json,
        pictures=CATALOGUE.files("leaderboard", suffixes=("png",)),
        clouds=[file for contest in PLAN.contests.values() for file in PLAN.points(contest.question.target)],
        records=PLAN.records(PLAN.entries.values()),
        downloads=downloads_of(CATALOGUE.leaderboard),
        tables=expand(f"{RESULTS}/tables/leaderboard.{{suffix}}", suffix=("csv", "md", "tex")),
        trigger=when_outdated("write_leaderboard_section", copy_of="write_paper_section"),
    output:
        **section_files("leaderboard"),
    log:
        f"{RESULTS}/logs/page/leaderboard.log",
    params:
        **section_words([CATALOGUE.leaderboard], f"{RESULTS}/config-leaderboard.yaml"),
