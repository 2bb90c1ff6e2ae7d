"""What was typed is what runs, or it is refused by name."""

import math
import re

import pytest
import yaml
from snakemake.cli import parse_config

from geosss_workflow.settings.config import load_config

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
        ("!!str 7", "7"),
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
        ("results: 2025-12-25", 'was read as a date. To keep it, write "2025-12-25"'),
        (FUNCTION.replace("mine", "True") % 1, "The name experiments.True was read as a truth value"),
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


def test_json_with_tabs_is_checked_too(tmp_path):
    (tmp_path / "mine.json").write_text('{\n\t"seed": 1,\n\t"seed": 2\n}')
    with pytest.raises(ValueError, match="seed is given twice"):
        load_config({"seed": 2}, [tmp_path / "mine.json"])


@pytest.mark.parametrize("typed", ["5' to 3'", "'a' and 'b'", "!new run", "&c d", "run #2"])
def test_text_that_the_command_line_cuts_is_refused_with_a_remedy_that_works(tmp_path, typed):
    with pytest.raises(ValueError, match="was read as") as refusal:
        load_config(parse_config([f"note={typed}"]), arguments=[f"note={typed}"])
    assert load(tmp_path, re.search("write (.*) in a config file", str(refusal.value))[1])["note"] == typed


@pytest.mark.parametrize("typed", ["it's new", '"it\'s new"', "!!str it's new"])
def test_text_that_the_command_line_keeps_is_taken(typed):
    assert load_config(parse_config([f"note={typed}"]), arguments=[f"note={typed}"])["note"] == "it's new"


@pytest.mark.parametrize(("typed", "chains"), [("[A, 2]", "A,2"), ('"A,2"', "A,2"), ("all", "all"), ("2", "2")])
def test_chains_may_be_a_list(tmp_path, typed, chains):
    target = f"{{kind: registration, target: 1AKE, source: 4AKE, source_chain: {typed}}}"
    config = load(tmp_path, f"experiments: {{mine: {{target: {target}}}}}")
    assert config["experiments"]["mine"]["target"]["source_chain"] == chains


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
