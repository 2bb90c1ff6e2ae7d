"""What was typed is what runs, or it is refused by name."""

import math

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
        ("1_000", 1000),
        ("-.5", -0.5),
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
        (FUNCTION % "1:30", 'parameters.p: YAML reads 1:30 in more than one way. .* write "1:30" in quotes'),
        (FUNCTION % "off", "parameters.p: YAML reads off"),
        (FUNCTION % "[1, 010]", "parameters.p: YAML reads 010"),
        (FUNCTION % "2025-12-25", "parameters.p: YAML reads 2025-12-25"),
        ("studies: {curve: {draws: 100}}\nstudies: {mixture: {draws: 100}}", "studies is given twice .* 1 and 2"),
        ("studies:\n  curve: {draws: 100, draws: 200}", "draws is given twice in .*mine.yaml"),
    ],
)
def test_what_could_mean_two_things_is_refused(tmp_path, text, message):
    with pytest.raises(ValueError, match=message):
        load(tmp_path, text)


@pytest.mark.parametrize(
    ("key", "typed", "value"),
    [
        ("results", "2025.10", "2025.10"),
        ("results", "2025_12_25", "2025_12_25"),
        ("results", "2025-12-25", "2025-12-25"),
        ("note", "no", "no"),
        ("note", "True", "True"),
        ("seed", "010", 10),
    ],
)
def test_a_key_gets_the_text_and_not_yamls_guess(tmp_path, key, typed, value):
    assert load(tmp_path, f"{key}: {typed}")[key] == value
    assert load_config(parse_config([f"{key}={typed}"]), arguments=[f"{key}={typed}"])[key] == value


@pytest.mark.parametrize("name", ["no", "True"])
def test_a_name_stays_as_typed(tmp_path, name):
    assert list(load(tmp_path, FUNCTION.replace("mine", name) % 1)["experiments"]) == [name]


def test_text_counts_only_where_its_value_does(tmp_path):
    files = [tmp_path / "first.yaml", tmp_path / "second.yaml"]
    files[0].write_text("seed: 010")  # which YAML reads as 8
    files[1].write_text("seed: 8")
    assert load_config({"seed": 8}, files)["seed"] == 8
    assert load_config({"seed": 3}, files, ["seed=7"])["seed"] == 3  # as a host workflow may pass it


def test_json_with_tabs_is_checked_too(tmp_path):
    (tmp_path / "mine.json").write_text('{\n\t"seed": 1,\n\t"seed": 2\n}')
    with pytest.raises(ValueError, match="seed is given twice"):
        load_config({"seed": 2}, [tmp_path / "mine.json"])


@pytest.mark.parametrize("typed", ["5' to 3'", "'a' and 'b'", "!new run", "&c d", "run #2"])
def test_text_that_the_command_line_cuts_arrives_whole(typed):
    assert load_config(parse_config([f"note={typed}"]), arguments=[f"note={typed}"])["note"] == typed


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


def test_a_run_takes_the_command_line_as_typed_and_saves_it_so(workflow):
    (workflow.folder / "mine.yaml").write_text(FUNCTION % '["1e3", .inf, 1e-3]')
    workflow.run("2025_12_25/config.yaml", "--config", "results=2025_12_25", changes=workflow.folder / "mine.yaml")
    saved = load(workflow.folder, (workflow.folder / "2025_12_25" / "config.yaml").read_text())
    assert (saved["results"], parameter(saved)) == ("2025_12_25", ["1e3", math.inf, 0.001])
