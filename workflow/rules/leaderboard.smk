# Samplers against known answers. The chains come from sample_chains, and know nothing of the answers.


rule find_reference:
    input:
        clouds=lambda wildcards: PLAN.points(contest_of(wildcards).question.target),
        given=given_reference,
    output:
        f"{RESULTS}/references/{{target}}.csv",
    log:
        **logs("references/{target}"),
    group:
        "chains"
    conda:
        "../envs/geosss.yaml"
    resources:
        mem_mb=lambda wildcards, attempt: attempt * reference_memory(contest_of(wildcards).question),
        runtime=on_retry(30),
    params:
        question=lambda wildcards: contest_of(wildcards).question,
        code=lambda wildcards: code_for("find_reference.py", contest_of(wildcards).question.target),
    script:
        "../scripts/find_reference.py"


rule score_samplers:
    input:
        references=expand(f"{RESULTS}/references/{{target}}.csv", target=PLAN.contests),
        runs=[PLAN.summary(job.name) for job in PLAN.entries.values()],
    output:
        csv=f"{RESULTS}/tables/leaderboard.csv",
        md=f"{RESULTS}/tables/leaderboard.md",
        tex=f"{RESULTS}/tables/leaderboard.tex",
        json=f"{RESULTS}/tables/leaderboard.json",
    log:
        **logs("leaderboard"),
    localrule: True
    conda:
        "../envs/geosss.yaml"
    resources:
        **SMALL_JOB,
    params:
        contests=list(PLAN.contests.values()),
        looks={name: PLAN.looks[name] for name in (*config["leaderboard"]["samplers"], *config["own_samplers"])},
        runs=config["leaderboard"]["runs"],
        note=CATALOGUE.leaderboard.note,
        code=lambda wildcards: code_of("score_samplers.py"),
    script:
        "../scripts/score_samplers.py"


use rule write_paper_section as write_leaderboard_section with:
    input:
        template=template("leaderboard"),
        config=f"{RESULTS}/config-leaderboard.yaml",
        standings=rules.score_samplers.output.json,
        pictures=CATALOGUE.files("leaderboard", suffixes=("png",)),
        clouds=[file for contest in PLAN.contests.values() for file in PLAN.points(contest.question.target)],
    output:
        f"{RESULTS}/page/leaderboard.html",
    log:
        **logs("page/leaderboard"),
    params:
        **section_params([CATALOGUE.leaderboard], lambda wildcards: f"{RESULTS}/config-leaderboard.yaml"),


rule leaderboard:
    input:
        rules.score_samplers.output,
        rules.draw_leaderboard.output,
        rules.write_page.output,
