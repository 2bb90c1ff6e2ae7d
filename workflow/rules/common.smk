# What the rules share.


def when_outdated(rule_name):
    """The input that makes a job run again if other settings, code or inputs made its output."""

    def trigger(wildcards):
        path = TRIGGERS.of(rule_name, wildcards)
        return local(str(path)) if path in TRIGGERS.outdated else ancient(local(str(path)))

    return trigger


def given(*files):
    """Files that no job makes. The trigger goes by their contents, so a fresh copy reruns nothing."""
    return [ancient(local(str(file))) for file in files if file]


def templates(*names):
    return given(*(WORKFLOW / "report" / f"{each}.html.jinja" for each in (*names, "macros", "claims")))


def reported(file, exhibit):
    """A file that --report shows. It would put today's caption under whatever it finds, unless we refuse."""

    def labels(wildcards):
        for job in TRIGGERS.outdated.values():
            if not job.rule.endswith(("_page", "_section", "_config")):
                raise WorkflowError(f"{job.output} is not up to date: run the same command without --report first.")
        return {"figure": exhibit(wildcards).label}

    section = lambda wildcards: exhibit(wildcards).section
    return report(file, caption="../report/caption.rst", category=section, labels=labels)


def figure_files(name, *tables):
    """The figure as PDF and PNG, the tables of its numbers, and the job's record."""
    FIGURE_DATA[name] = tables
    return {
        "pdf": f"{RESULTS}/figures/{name}.pdf",
        "png": reported(f"{RESULTS}/figures/{name}.png", lambda wildcards: CATALOGUE.find(name.format(**wildcards))),
        **{suffix: f"{RESULTS}/figures/{name}.{suffix}" for suffix in STYLE.formats if suffix not in ("pdf", "png")},
        **{f"data_{table}": f"{RESULTS}/figure_data/{name}_{table}.csv" for table in tables},
        "record": f"{RESULTS}/records/figures/{name}.json",
    }


def figure_words(name):
    figure = lambda wildcards: CATALOGUE.find(name.format(**wildcards))
    return {
        "caption": lambda wildcards: as_rst(figure(wildcards).caption),
        "note": lambda wildcards: figure(wildcards).note,
        "source": lambda wildcards: figure(wildcards).source,
        "looks": lambda wildcards: PLAN.looks_of(*figure(wildcards).studies),
        "paper_numbers": lambda wildcards: paper_numbers(figure(wildcards), CLAIMS, PLAN),
        "style": STYLE,
    }


def section_words(figures, saved_config):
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
    """An input or a parameter of a figure's page."""
    return lambda wildcards: look_up(CATALOGUE.paper[wildcards.figure])


def evidence(figure):
    return evidence_of(figure, CLAIMS, PLAN)


def if_surveyed(*files):
    return of_figure(lambda figure: list(files) if figure.shows == "survey" else [])


def figures_of(target):
    """Return the files that a target of the paper's figures stands for."""
    return CATALOGUE.files(target, suffixes=("pdf", "png", "html"))


def experiment_files(wildcards):
    if not config["experiments"]:
        logger.warning("The config has no experiments. docs/own-experiment.md shows how to add one.")
        return []
    return [*CATALOGUE.files("experiments"), f"{RESULTS}/index.html"]
