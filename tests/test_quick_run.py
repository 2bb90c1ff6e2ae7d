"""config/quick.yaml from end to end, with a label full of markup and Matplotlib set up against us."""

import csv
import os
import re
import shutil

import numpy as np
import pytest

from geosss_workflow import read_yaml

from conftest import ROOT, Workflow

pytestmark = pytest.mark.xdist_group("quick")
LABEL = "<b>$x_1$ & {y}|*5%"
OWN = {"own_samplers": {"walk": {"file": "walk.py", "label": LABEL}}}
CAPTIONS = read_yaml(ROOT / "workflow" / "report" / "captions.yaml")["figures"]
FINDINGS = read_yaml(ROOT / "workflow" / "paper.yaml")["findings"]
COLUMNS = {
    "claims.csv": "id where claim paper ours error rule verdict note",
    "figure_data/bingham_d10_acf_acf.csv": "sampler lag acf",
    "figure_data/bingham_d10_acf_hopping.csv": "sampler hopping_frequency",
    "figure_data/bingham_d10_histograms_marginals.csv": "sampler marginal value density exact",
    "figure_data/bingham_d10_jumps_jumps.csv": "sampler low high density mean",
    "figure_data/bingham_d10_traces_traces.csv": "sampler step projection",
    "figure_data/efficiency_efficiency.csv": (
        "study setting sampler alpha parameter value relative_ess evaluations_a_step ess_an_evaluation "
        "ess_a_second ess_error r_hat"
    ),
    "figure_data/fig01_circle.csv": "theta x1 x2 x3 in_level_set",
    "figure_data/fig01_points.csv": "role theta x1 x2 x3 log_level step",
    "figure_data/fig02_circle.csv": "theta x1 x2 x3 in_level_set",
    "figure_data/fig02_points.csv": "role theta x1 x2 x3 log_level step",
    "figure_data/fig03_points.csv": "cloud residue x1 x2 x3 responsibility",
    "figure_data/fig04_histogram.csv": "low high count",
    "figure_data/fig04_slice.csv": "theta log_p",
    "figure_data/fig04_success.csv": "sampler cost budget success_rate",
    "figure_data/fig05_marginals.csv": "sampler marginal value density exact",
    "figure_data/fig06_acf.csv": "sampler lag acf",
    "figure_data/fig06_jumps.csv": "sampler low high density mean",
    "figure_data/fig06_kl.csv": "sampler alpha shown kl modes_visited",
    "figure_data/fig07_ess.csv": "study setting sampler alpha parameter value relative_ess ess_error r_hat",
    "figure_data/fig07_rejections.csv": "study setting sampler alpha parameter value rejections_a_step",
    "figure_data/fig08_density.csv": "x1 x2 x3 relative_density",
    "figure_data/fig08_draws.csv": "sampler x1 x2 x3",
    "figure_data/fig09_acf.csv": "sampler lag acf",
    "figure_data/fig09_jumps.csv": "sampler low high density mean",
    "figure_data/fig09_kl.csv": "sampler kl",
    "figure_data/fig10_ess.csv": "study setting sampler alpha parameter value relative_ess ess_error r_hat",
    "tables/table1.csv": "experiment sampler label steps paper_seconds cpu_seconds evaluations_a_step processor",
}


@pytest.fixture(scope="module")
def quick(tmp_path_factory):
    workflow = Workflow(tmp_path_factory.mktemp("quick"), config=ROOT / "config" / "quick.yaml")
    workflow.results = workflow.folder / "results-quick"
    # A partial function is never compiled, which in each of twenty jobs would take longer than its short chains.
    walk = (ROOT / "examples" / "geodesic_walk.py").read_text()
    (workflow.folder / "walk.py").write_text(f"{walk}\nimport functools\nstep = functools.partial(step)\n")
    (workflow.folder / "matplotlibrc").write_text("text.usetex: True\nfigure.facecolor: black\n")
    workflow.output = workflow.run("-c8", changes=OWN, env=os.environ | {"MPLBACKEND": "not_installed"})
    return workflow


def rows(path):
    with path.open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_every_output_is_there(quick):
    assert {f"fig{number:02}" for number in range(1, 11)} < CAPTIONS.keys()
    assert sum(name.startswith("bingham_") for name in CAPTIONS) == 7
    for name in CAPTIONS:
        assert (quick.results / "figures" / f"{name}.pdf").read_bytes().startswith(b"%PDF")
        tables = list((quick.results / "figure_data").glob(f"{name}_*.csv"))
        assert tables
        assert all(map(rows, tables))
        assert (quick.results / "records" / "figures" / f"{name}.json").is_file()
    assert f"not checked. Open {quick.results / 'index.html'}" in quick.output
    assert "Nothing to be done" in quick.run(changes=OWN)


def test_a_caption_speaks_of_the_studies_that_its_figure_is_drawn_from(quick):
    table = quick.run("--detailed-summary", changes=OWN).splitlines()
    inputs = {line.split("\t")[0]: line.split("\t")[4] for line in table if line.startswith("results")}
    for name, entry in CAPTIONS.items():
        read = set(
            re.findall(r"(?:summaries|diagnostics|baselines)/(\w+)", inputs[f"results-quick/figures/{name}.png"])
        )
        assert read - set(entry.get("repeats", ())) == set(entry.get("studies", ())), name


def test_the_page_names_the_versions_that_the_chains_ran_on(quick):
    assert f"numpy {np.__version__}, scipy" in (quick.results / "index.html").read_text().partition("Ran on")[2]


def test_a_default_run_after_the_leaderboard_has_nothing_to_do(quick):
    changes = OWN | {"leaderboard": {"samplers": ["shrink"], "only": ["bingham_d10"], "scale": 0.001}}
    copy = Workflow(shutil.copytree(quick.folder, quick.folder.with_name("quick copy")), config=quick.config)
    assert "sample_chains" not in copy.run(changes=changes)
    copy.run("leaderboard", changes=changes)
    page = (copy.folder / "results-quick" / "index.html").read_text()
    assert page.index('id="fig07"') < page.index('id="leaderboard"')
    assert "Nothing to be done" in copy.run(changes=changes)


def test_the_documented_files_are_there_with_their_columns(quick):
    for name, columns in COLUMNS.items():
        assert [column for column in rows(quick.results / name)[0] if column in columns.split()] == columns.split(), (
            name
        )
    figures = [f"figures/fig{number:02}.{kind}" for number in range(1, 11) for kind in ("pdf", "png")]
    for name in ("index.html", "config.yaml", "tables/table1.md", "tables/table1.tex", *figures):
        assert (quick.results / name).is_file(), name
    for folder in ("summaries", "baselines", "grid", "points", "transitions"):
        with np.load(min((quick.results / folder).rglob("*.npz"))) as stored:
            assert {"about", "format_version"} <= set(stored.files), folder


def test_every_study_has_its_diagnostics(quick):
    for folder in (quick.results / "summaries").iterdir():
        found = rows(quick.results / "diagnostics" / f"{folder.name}.csv")
        assert {f"{row['setting']}/{row['sampler']}.npz" for row in found} == {
            path.relative_to(folder).as_posix() for path in folder.rglob("*.npz")
        }
    hmc = next(row for row in rows(quick.results / "diagnostics" / "curve.csv") if row["sampler"] == "hmc")
    assert float(hmc["evaluations_per_step"]) == 11
    assert float(hmc["acceptance_rate"]) == pytest.approx(0.5, abs=0.3)
    assert all(float(hmc[column]) > 0 for column in ("relative_ess", "r_hat", "stepsize", "cpu_seconds"))


def test_every_figure_carries_the_red_note_of_reduced_scale(quick):
    from matplotlib.image import imread

    for name in CAPTIONS:
        corner = imread(quick.results / "figures" / f"{name}.png")[:60, -400:, :3]
        assert (np.abs(corner - [0xB0 / 255, 0, 0x20 / 255]).max(axis=2) < 0.05).sum() > 100, name
        assert np.median(corner) == 1, name


def test_no_claim_is_judged_at_reduced_scale(quick):
    claims = rows(quick.results / "claims.csv")
    assert " ".join(claims[0]) == "id where claim paper ours error rule verdict note published why_open passage"
    assert {claim["verdict"] for claim in claims} == {"not checked"}
    assert any("draws 10000, and the paper 1000000" in claim["note"] for claim in claims)


def test_the_own_sampler_is_in_figures_4_to_10_and_the_table_as_text(quick):
    for name in ("04_success", "05_marginals", "06_acf", "07_ess", "08_draws", "09_kl", "10_ess"):
        assert "walk" in {row["sampler"] for row in rows(quick.results / "figure_data" / f"fig{name}.csv")}
    table = rows(quick.results / "tables" / "table1.csv")
    assert len(table) == 21 + 5
    assert all(float(row["cpu_seconds"]) > 0 and row["processor"] for row in table)
    assert (
        r"\textless{}b\textgreater{}\$x\_1\$ \& \{y\}\textbar{}*5\%"
        in (quick.results / "tables" / "table1.tex").read_text()
    )
    assert r"\<b\>\$x\_1\$ \& {y}\|\*5%" in (quick.results / "tables" / "table1.md").read_text()


def test_snakemakes_report_has_the_same_captions(quick):
    quick.run("--report", str(quick.folder / "report.html"), changes=OWN)
    report = (quick.folder / "report.html").read_text()
    assert all(entry["label"] in report for entry in CAPTIONS.values())
    assert "unpublished draft" in report
    assert "Evaluations in a step that gave no new draw" in report


@pytest.mark.parametrize("width", [1366, 390])
def test_the_page_in_a_browser(quick, width):
    from playwright.sync_api import sync_playwright

    program = next(filter(None, map(shutil.which, ("chromium", "google-chrome", "chromium-browser"))), None)
    if not program and not os.environ.get("CI"):
        pytest.skip("needs Chromium or Chrome on the PATH")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=["--host-resolver-rules=MAP * ~NOTFOUND"])
        page, requests = browser.new_page(viewport={"width": width, "height": 800}, offline=True), []
        page.on("request", lambda request: requests.append(request.url))
        page.goto((quick.results / "index.html").as_uri())
        findings = page.locator(".findings > li")
        assert findings.locator("> .verdict").all_inner_texts() == ["not checked"] * len(FINDINGS)
        assert findings.locator("> div > a").count() == len(FINDINGS)
        assert not page.locator(".claims:visible").count()
        page.eval_on_selector_all("details", "all => all.forEach(each => each.open = true)")

        assert all(url.startswith("file:") for url in requests)
        assert page.locator("h2").all_inner_texts() == [
            "Does it reproduce?",
            "Figures",
            "Table 1. Run times",
            "The published claims",
            "Provenance",
        ]
        assert page.evaluate("[...document.images].filter(image => image.naturalWidth > 0).length") == len(CAPTIONS)
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        assert page.get_by_role("cell", name=LABEL, exact=True).count() == 5
        claims = rows(quick.results / "claims.csv")
        assert page.locator("[id^=claim-]").count() == len(claims)
        assert page.locator(".contradictions li:visible").count() == 2
        published = sum(claim["published"] == "yes" for claim in claims)
        assert published < len(claims)
        assert page.get_by_text(f"Of the paper's {published} published claims").count() == 1
        for link in set(page.eval_on_selector_all("a", "links => links.map(link => link.getAttribute('href'))")):
            if link == "https://jmlr.org/papers/v26/23-1158.html":
                continue
            assert (
                page.locator(f'[id="{link[1:]}"]').count() if link.startswith("#") else (quick.results / link).exists()
            ), link
        browser.close()
