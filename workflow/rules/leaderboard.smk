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
        note=leaderboard_note(config),
        code=lambda wildcards: code_of("score_samplers.py"),
    script:
        "../scripts/score_samplers.py"


rule draw_leaderboard:
    input:
        standings=rules.score_samplers.output.json,
    output:
        pdf=f"{RESULTS}/figures/leaderboard.pdf",
        png=f"{RESULTS}/figures/leaderboard.png",
        data_errors=f"{RESULTS}/figure_data/leaderboard_errors.csv",
    log:
        **logs("figures/leaderboard"),
    group:
        "figures"
    conda:
        "../envs/geosss.yaml"
    resources:
        **SMALL_JOB,
    params:
        note=leaderboard_note(config),
        code=lambda wildcards: code_of("figures/leaderboard.py"),
    script:
        "../scripts/figures/leaderboard.py"


rule write_leaderboard_section:
    input:
        template=template("leaderboard"),
        config=f"{RESULTS}/config-leaderboard.yaml",
        standings=rules.score_samplers.output.json,
        picture=rules.draw_leaderboard.output.png,
        clouds=[file for contest in PLAN.contests.values() for file in PLAN.points(contest.question.target)],
    output:
        f"{RESULTS}/page/leaderboard.html",
    log:
        **logs("page/leaderboard"),
    localrule: True
    conda:
        "../envs/geosss.yaml"
    resources:
        **SMALL_JOB,
    params:
        command=COMMAND,
        configfile=lambda wildcards: None if has_default_config() else f"{RESULTS}/config-leaderboard.yaml",
        code=lambda wildcards: code_of("write_leaderboard_section.py"),
    script:
        "../scripts/write_leaderboard_section.py"


rule leaderboard:
    input:
        rules.score_samplers.output,
        rules.draw_leaderboard.output,
        rules.write_page.output,
