# What the rules share. docs/reruns.md explains when a job runs again.
from dataclasses import replace

from geosss_workflow.planning.stamps import Stamps
from geosss_workflow.provenance.job_files import is_shipped

STAMPS = Stamps(PLAN)


def when_outdated(rule_name, copy_of=None):
    """Return the input that makes a job run again if other settings, code or inputs made its outputs.

    A rule from `use rule` also names the one that it is a copy of.
    """
    if copy_of:
        TRIGGERS.scripts[rule_name] = TRIGGERS.scripts[copy_of]

    def trigger(wildcards):
        path = TRIGGERS.of(rule_name, wildcards)
        return local(str(path)) if path in TRIGGERS.outdated else ancient(local(str(path)))

    return trigger


def script_of(rule_name, script):
    """Return the path of a rule's script, and tell its trigger, so that another script's results are outdated."""
    TRIGGERS.scripts[rule_name] = script
    return f"../scripts/{script}"


def given(*files):
    """Return inputs that none of our jobs makes. The trigger goes by their contents, so their times need not count.

    In a module, a rule of the host may make a user's file again, and ancient() would hide that from Snakemake.
    """
    files = [str(file) for file in files if file]
    return [local(file) if IS_MODULE and not is_shipped(file) else ancient(local(file)) for file in files]


def made_by(rule_name, file, **wildcards):
    """Return an input of a costly job. It is ancient unless it is made again, since a copy's times are in any order."""
    return file if TRIGGERS.will_run(rule_name, **wildcards) or IS_MODULE else ancient(file)


def clouds_of(target):
    """Return the clouds of points that a registration target is built from, as inputs."""
    return [made_by("extract_points", file, cloud=Path(file).stem) for file in PLAN.points(target)]


def templates(*names):
    return given(*(WORKFLOW / "report" / f"{each}.html.jinja" for each in (*names, "macros", "claims")))


def reported(file, exhibit):
    """Mark an output for --report, which is refused while a result is outdated: it would get today's caption."""

    def labels(wildcards):
        for job in TRIGGERS.outdated.values():
            if not job.rule.endswith(("_page", "_section", "_config")):
                raise WorkflowError(f"{job.output} is not up to date: run the same command without --report first.")
        return {"figure": exhibit(wildcards).label}

    section = lambda wildcards: exhibit(wildcards).section
    return report(file, caption="../report/caption.rst", category=section, labels=labels)


def figure_files(name, *tables):
    """Return a figure's outputs: the PDF and PNG, the tables of its numbers, and the job's record."""
    FIGURE_DATA[name] = tables
    return {
        "pdf": f"{RESULTS}/figures/{name}.pdf",
        "png": reported(f"{RESULTS}/figures/{name}.png", lambda wildcards: CATALOGUE.find(name.format(**wildcards))),
        **{suffix: f"{RESULTS}/figures/{name}.{suffix}" for suffix in STYLE.formats if suffix not in ("pdf", "png")},
        **{f"data_{table}": f"{RESULTS}/figure_data/{name}_{table}.csv" for table in tables},
        "record": f"{RESULTS}/records/figures/{name}.json",
    }


def downloads_of(*figures):
    """Return the files that a page links to under these figures."""
    files = []
    for figure in figures:
        files += [f"{RESULTS}/figures/{figure.name}.{suffix}" for suffix in STYLE.formats]
        files += [f"{RESULTS}/figure_data/{figure.name}_{table}.csv" for table in FIGURE_DATA[figure.pattern]]
    return files


def figure_words(name):
    """Return a figure's params: its caption, the notes that are printed on it, and its samplers' looks."""
    figure = lambda wildcards: CATALOGUE.find(name.format(**wildcards))
    return {
        "caption": lambda wildcards: as_rst(figure(wildcards).caption),
        "note": lambda wildcards: figure(wildcards).note,
        "source": lambda wildcards: figure(wildcards).source,
        "looks": lambda wildcards: PLAN.looks_of(*figure(wildcards).studies),
        "paper_numbers": lambda wildcards: paper_numbers(figure(wildcards), CLAIMS, PLAN),
        "style": STYLE,
    }


def section_files(name):
    """Return a section's outputs: its HTML, the records behind it, and its copies of the files that it links to."""
    return {
        "section": f"{RESULTS}/page/{name}.html",
        "sources": f"{RESULTS}/page/{name}.json",
        "linked": directory(f"{RESULTS}/page/{name}"),
        "record": f"{RESULTS}/records/page/{name}.json",
    }


def section_words(figures, saved_config):
    """Return a section's params."""
    return {
        "figures": figures,
        "figure_data": {figure.name: FIGURE_DATA[figure.pattern] for figure in figures},
        "table": CATALOGUE.table,
        "command": COMMAND,
        # The saved config repeats this run's settings, wherever they came from.
        "configfile": lambda wildcards: None if is_default_config() else saved_config,
    }


def is_default_config():
    return config == load_config({}, read_local=not IS_MODULE)


def of_figure(look_up):
    """Return an input or params function of a figure's page, which passes that figure to `look_up`."""
    return lambda wildcards: look_up(CATALOGUE.paper[wildcards.figure])


def evidence(figure):
    return evidence_of(figure, CLAIMS, PLAN)


def if_surveyed(*files):
    return of_figure(lambda figure: list(files) if figure.shows == "survey" else [])


def structure_of(cloud):
    """Return the file that a cloud is read from: a user's own, or the entry that fetch_structure provides."""
    source = PLAN.clouds[cloud]
    return given(source.file) or [made_by("fetch_structure", file, code=source.code) for file in PLAN.structure(cloud)]


def figures_of(target):
    """Return the files that a target of the paper's figures stands for."""
    return CATALOGUE.files(target, suffixes=("pdf", "png", "html"))


def experiment_files(wildcards):
    if not config["experiments"]:
        logger.warning("The config has no experiments. docs/own-experiment.md shows how to add one.")
        return []
    return [*CATALOGUE.files("experiments"), f"{RESULTS}/index.html"]


def first_runs(wildcards):
    """Return the summaries of the first look, as inputs of the plan from which the second look is sampled."""
    files = []
    for job in PLAN.jobs_of(*config["studies"]):
        if job.sampler not in config["own_samplers"]:
            rule_name = "sample_and_keep_chains" if PLAN.studies[job.study].get("keep_chains") else "sample_chains"
            names = {"study": job.study, "setting": job.setting, "sampler": job.sampler}
            files.append(made_by(rule_name, PLAN.summary(job.name), **names))
    return files


def first_baseline(study):
    return lambda wildcards: made_by("compute_baselines", PLAN.baseline(study), study=study, setting="fixed")


def jobs_from_exact_draws(wildcards):
    """Return a sampler's jobs of Figure 7. Mixture-MH has only its least α, at which it proposes most far points."""
    own = [job for job in MIXTURE_JOBS if job.sampler == wildcards.sampler]
    return [replace(job, variants=job.variants[:1]) for job in own]
