"""What was typed is what runs, or it is refused by name."""

import math

import pytest
import yaml

from geosss_workflow.config import load_config

from conftest import ROOT

FUNCTION = "experiments:\n  mine:\n    target: {kind: function, file: '%s', dim: 3, parameters: {p: %%s}}\n" % (
    ROOT / "examples" / "ring.py"
)


def load(folder, text):
    (folder / "mine.yaml").write_text(text)
    return load_config(yaml.safe_load(text), [folder / "mine.yaml"])


def parameter(config):
    return config["experiments"]["mine"]["target"]["parameters"]["p"]


@pytest.mark.parametrize(
    ("typed", "value"),
    [
        ('"007"', "007"),
        ("'1e3'", "1e3"),
        ('"true"', "true"),
        ("1e3", 1000.0),
        ("2.0", 2.0),
        ("2", 2),
        (".inf", math.inf),
        ("-.inf", -math.inf),
        ("inf", "inf"),
        ("true", True),
        ('[1e3, "1e3"]', [1000.0, "1e3"]),
    ],
)
def test_a_parameter_arrives_as_it_was_typed(tmp_path, typed, value):
    assert repr(parameter(load(tmp_path, FUNCTION % typed))) == repr(value)

    entry = f"{{mine: {{target: {{kind: function, file: '{__file__}', dim: 3, parameters: {{p: {typed}}}}}}}}}"
    as_snakemake_reads_it = {"experiments": yaml.load(entry, yaml.BaseLoader)}
    assert repr(parameter(load_config(as_snakemake_reads_it, arguments=[f"experiments={entry}"]))) == repr(value)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("results: 2025.10", r'results: 2025.10 was read as 2025.1. To keep it, write "2025.10" in quotes in'),
        ("results: 2025_12_25", "was read as 20251225"),
        ("note: no", "note: no was read as False"),
        ("note: null", "note: null was read as None"),
        ("seed: 010", "seed: 010 was read as 8"),
        (FUNCTION % "1:30", "parameters.p: 1:30 was read as 90"),
        (FUNCTION % "off", "parameters.p: off was read as False"),
        (FUNCTION % "2025-12-25", "parameters.p: 2025-12-25 was read as"),
        (FUNCTION.replace("mine", "no") % 1, 'The name experiments.no was read as False. To keep it, write "no"'),
        ("studies: {curve: {draws: 100}}\nstudies: {mixture: {draws: 100}}", "studies is given twice .* 1 and 2"),
        ("studies:\n  curve: {draws: 100, draws: 200}", "studies.curve.draws is given twice"),
    ],
)
def test_what_yaml_changed_is_refused(tmp_path, text, message):
    with pytest.raises(ValueError, match=message):
        load(tmp_path, text)


def test_what_yaml_left_alone_is_taken(tmp_path):
    text = 'results: "2025.10"\nnote: 2025\nstudies:\n  curve: &a {draws: 1_000, keep_chains: no}\n'
    text += "  curve_d5: {<<: *a, draws: 50}"
    config = load(tmp_path, text)
    assert (config["results"], config["note"]) == ("2025.10", "2025")
    assert [config["studies"][name]["draws"] for name in ("curve", "curve_d5")] == [1000, 50]


def test_the_command_line_is_refused_with_a_remedy_that_works_and_is_saved_as_typed(workflow):
    output = workflow.run("--config", "results=2025_12_25", fails=True)
    assert (
        """results: 2025_12_25 was read as 20251225. To keep it, write --config 'results=!!str 2025_12_25'.""" in output
    )

    (workflow.folder / "mine.yaml").write_text(FUNCTION % '["1e3", .inf, 1e-3]')
    workflow.run(
        "2025_12_25/config.yaml", "--config", "results=!!str 2025_12_25", changes=workflow.folder / "mine.yaml"
    )
    saved = load(workflow.folder, (workflow.folder / "2025_12_25" / "config.yaml").read_text())
    assert (saved["results"], parameter(saved)) == ("2025_12_25", ["1e3", math.inf, 0.001])
