# A second look at the open claims, and the rates of moving between modes. docs/reproduction.md explains both.
from geosss_workflow.settling.parts import PARTS

PAPERS_JOBS = [job for job in PLAN.jobs_of(*config["studies"]) if job.sampler in LABELS]
MIXTURE_JOBS = [job for job in PAPERS_JOBS if job.study == "mixture_by_kappa"]
MOVES = expand(f"{RESULTS}/settle/moves/{{sampler}}.json", sampler=dict.fromkeys(job.sampler for job in MIXTURE_JOBS))


rule plan_second_look:
    input:
        **{study: first_baseline(study) for study in WITH_BASELINES},
        runs=first_runs,
        survey=lambda wildcards: made_by("survey_posterior", f"{RESULTS}/grid/posterior.npz"),
        trigger=when_outdated("plan_second_look"),
    output:
        plan=f"{RESULTS}/settle/plan.json",
        record=f"{RESULTS}/records/settle_plan.json",
    log:
        f"{RESULTS}/logs/settle_plan.log",
    localrule: True
    conda:
        "../envs/geosss.yaml"
    params:
        **config["settle"],
        paper=CLAIMS,
        departures=lambda wildcards: departures(PLAN),
        jobs=PAPERS_JOBS,
    script:
        script_of("plan_second_look", "plan_second_look.py")


rule sample_second_look:
    input:
        plan=lambda wildcards: made_by("plan_second_look", f"{RESULTS}/settle/plan.json"),
        clouds=lambda wildcards: clouds_of(PLAN.setting("registration").target),
        trigger=when_outdated("sample_second_look"),
    output:
        summaries=f"{RESULTS}/settle/part-{{part}}.npz",
        record=f"{RESULTS}/records/settle/part-{{part}}.json",
    log:
        f"{RESULTS}/logs/settle/part-{{part}}.log",
    wildcard_constraints:
        part=r"\d+",
    priority: lambda wildcards: PARTS + 1 - int(wildcards.part)  # the first part has the longest job
    conda:
        "../envs/geosss.yaml"
    resources:
        mem_mb=needs.on_retry(needs.second_look_memory()),
        runtime=needs.on_retry(5 + round(3 * config["settle"]["cpu_minutes"])),
    params:
        part=lambda wildcards: int(wildcards.part),
    script:
        script_of("sample_second_look", "sample_second_look.py")


rule settle_claims:
    input:
        **FIRST_LOOK,
        verdicts=rules.check_claims.output.json,
        fresh=expand(f"{RESULTS}/settle/part-{{part}}.npz", part=range(1, PARTS + 1)),
        trigger=when_outdated("settle_claims"),
    output:
        csv=f"{RESULTS}/claims_settled.csv",
        json=f"{RESULTS}/claims_settled.json",
        record=f"{RESULTS}/records/claims_settled.json",
    log:
        f"{RESULTS}/logs/claims_settled.log",
    localrule: True
    conda:
        "../envs/geosss.yaml"
    params:
        paper=CLAIMS,
        departures=lambda wildcards: departures(PLAN),
        jobs=PAPERS_JOBS,
        labels=LABELS,
    script:
        script_of("settle_claims", "settle_claims.py")


rule count_mode_moves:
    input:
        trigger=when_outdated("count_mode_moves"),
    output:
        moves=f"{RESULTS}/settle/moves/{{sampler}}.json",
        record=f"{RESULTS}/records/settle/moves/{{sampler}}.json",
    log:
        f"{RESULTS}/logs/settle/moves/{{sampler}}.log",
    conda:
        "../envs/geosss.yaml"
    resources:
        runtime=lambda wildcards, attempt: attempt * sum(map(needs.chains_minutes, jobs_from_exact_draws(wildcards))),
    params:
        from_exact_draws=jobs_from_exact_draws,
    script:
        script_of("count_mode_moves", "count_mode_moves.py")


rule rank_mode_moves:
    input:
        moves=MOVES,
        trigger=when_outdated("rank_mode_moves"),
    output:
        json=f"{RESULTS}/settle/ranking.json",
        record=f"{RESULTS}/records/settle_ranking.json",
    log:
        f"{RESULTS}/logs/settle_ranking.log",
    localrule: True
    conda:
        "../envs/geosss.yaml"
    params:
        labels=LABELS,
    script:
        script_of("rank_mode_moves", "rank_mode_moves.py")


rule draw_mode_moves:
    input:
        moves=MOVES,
        trigger=when_outdated("draw_mode_moves"),
    output:
        **figure_files("mode_moves", "rates"),
    log:
        f"{RESULTS}/logs/figures/mode_moves.log",
    conda:
        "../envs/geosss.yaml"
    params:
        **figure_words("mode_moves"),
    script:
        script_of("draw_mode_moves", "figures/mode_moves.py")


use rule write_paper_section as write_settle_section with:
    input:
        template=templates("settle"),
        config=f"{RESULTS}/config-settle.yaml",
        settled=rules.settle_claims.output.json,
        ranking=rules.rank_mode_moves.output.json,
        pictures=CATALOGUE.files("settle", suffixes=("png",)),
        clouds=[],
        records=[],
        downloads=[
            *downloads_of(CATALOGUE.mode_moves),
            rules.settle_claims.output.csv,
            rules.plan_second_look.output.plan,
        ],
        trigger=when_outdated("write_settle_section", copy_of="write_paper_section"),
    output:
        **section_files("settle"),
    log:
        f"{RESULTS}/logs/page/settle.log",
    params:
        **section_words([CATALOGUE.mode_moves], f"{RESULTS}/config-settle.yaml"),
