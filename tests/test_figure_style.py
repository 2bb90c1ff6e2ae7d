"""The config's `style`, the paper's marks, and that no text of a figure overprints or is cut off."""

import io
import itertools
from types import SimpleNamespace
from unittest import mock

import matplotlib
import numpy as np
import pytest
from matplotlib.text import Text
from matplotlib.transforms import Bbox

from geosss_workflow.claims.paper_numbers import paper_numbers
from geosss_workflow.drawing.fitting import lay_out
from geosss_workflow.drawing.layout import new_figure
from geosss_workflow.drawing.panels import acf_panel
from geosss_workflow.drawing.publish import stamp
from geosss_workflow.drawing.style import _is_sound_math, use_style
from geosss_workflow.planning.catalogue import Catalogue
from geosss_workflow.planning.plan import Plan
from geosss_workflow.settings.config import load_config
from geosss_workflow.specs.figures import Style

from conftest import ROOT
from made_up_results import PAPER, drawn, made_up_inputs

COLUMN = {"width": 3.3, "font": "DejaVu Serif"}
EXPERIMENTS = {
    "plain": {"target": {"kind": "vmf", "dim": 3, "kappa": 9, "seed": 1}, "burnin": 0, "success_above": 0},
    "swept": {
        "target": {"kind": "vmf", "dim": 3, "kappa": 9, "seed": 1},
        "sweep": {"parameter": "kappa", "values": [10, 1000]},
        "overrides": {"rwmh": {"sweep": {"parameter": "stepsize", "values": [0.001, 0.01, 0.1, 1]}}},
    },
    "model": {
        "target": {"kind": "function", "file": str(ROOT / "examples" / "superposition.py"), "space": "space"},
        "samplers": ["shrink", "adaptive"],
    },
}
# One of each script, and of each of its layouts.
FIGURES = [
    *(f"fig{number:02}" for number in range(1, 11)),
    *(f"bingham_d10_{kind}" for kind in ("traces", "histograms", "acf", "jumps")),
    *(f"experiments/{name}" for name in ("plain/fixed", "model/fixed", "swept/sweep", "swept/options")),
    "efficiency",
    "mode_moves",
    "leaderboard",
]


@pytest.fixture(autouse=True)
def own_defaults():
    with matplotlib.rc_context():
        use_style(Style.from_config(planned().config["style"]))
        yield


def planned(**changes):
    return Plan(load_config(changes, read_local=False))


def made_up(name, folder, **changes):
    plan = planned(**changes)
    figure = Catalogue(plan).find(name)
    return drawn(figure, plan, made_up_inputs(figure, plan, folder))


def faults(figure, box):
    """Return the texts that are cut off in the saved picture, and the pairs that overprint."""
    cut_off, extents, draw = [], {}, Text.draw

    def draw_and_measure(text, renderer):
        draw(text, renderer)
        if not (text.get_visible() and text.get_text().strip()):
            return
        extents[text] = text.get_window_extent(renderer).frozen()
        framed = (text.get_bbox_patch() or text).get_window_extent(renderer)
        limits = [Bbox.from_bounds(0, 0, renderer.width, renderer.height)]
        if text.get_clip_on() and text.get_clip_box():
            limits.append(text.get_clip_box())
        if not all(limit.contains(*corner) for limit in limits for corner in framed.corners()):
            cut_off.append(text.get_text())

    with mock.patch.object(Text, "draw", draw_and_measure):
        figure.savefig(io.BytesIO(), format="raw", bbox_inches=box)
    pairs = itertools.combinations(extents, 2)
    return cut_off + [(a.get_text(), b.get_text()) for a, b in pairs if extents[a].fully_overlaps(extents[b])]


@pytest.mark.parametrize("name", FIGURES)
def test_at_a_journals_column_no_label_overprints(name, tmp_path):
    note = "A note that is far too long for a single line of a journal's column"
    figure, box, _ = made_up(name, tmp_path, style=COLUMN, experiments=EXPERIMENTS, note=note)
    assert faults(figure, box) == []
    assert box.width == pytest.approx(3.3, abs=0.004)  # a pixel


@pytest.mark.parametrize("style", [{}, {"width": 3.3, "font_size": 10}], ids=["default", "large"])
def test_with_more_samplers_nothing_overprints_or_drops_out(style, tmp_path):
    (tmp_path / "step.py").touch()
    labels = {"good": "slice, $w=2$", "bad": r"$\frac{1}$", "plain": "$x_1$ and a long name"}
    own = {
        name: {"file": str(tmp_path / "step.py"), "label": label, "math": name != "plain"}
        for name, label in labels.items()
    }
    _is_sound_math.cache_clear()
    with pytest.warns(UserWarning, match="cannot set the label"):
        figure, box, _ = made_up("fig06", tmp_path, style=style, own_samplers=own)
    assert faults(figure, box) == []
    assert [text.get_text() for text in figure.legends[0].get_texts()][5:8] == [
        "slice, $w=2$",
        r"\$\frac{1}\$",
        r"\$x_1\$ and a long name",
    ]


def test_overprinted_and_clipped_text_is_found():
    figure = new_figure(2)
    ax = figure.subplots()
    ax.text(0.99, 0.5, "clipped", clip_on=True)
    ax.text(0.5, 0.5, "under")
    ax.text(0.52, 0.52, "over")
    ax.annotate("", (0.5, 0.5), (-9, -9), textcoords="offset points", bbox={})  # which is never drawn
    box = lay_out(figure)
    assert box.bounds == (0, 0, 7, 2)
    assert faults(figure, box) == ["clipped", ("under", "over")]


def test_long_titles_wrap_and_crowded_ticks_are_thinned():
    def crowded():
        figure = new_figure(2)
        for ax in figure.subplots(1, 4):
            ax.set(title="A title that is much too long, with $x + y$ and d = 3", xticks=np.linspace(0, 1, 21))
        return figure

    assert faults(crowded(), None)
    figure = crowded()
    assert faults(figure, lay_out(figure)) == []
    assert all(words in figure.axes[0].get_title() for words in ("\n", "$x + y$", "d = 3"))
    assert 2 < figure.axes[0].get_xticks().size < 21


@pytest.mark.parametrize(
    "write",
    [
        lambda ax: ax.annotate("W", (1, 0.5), bbox={"boxstyle": "circle,pad=1"}),
        lambda ax: ax.set_title("W" * 80),
        lambda ax: ax.set_ylabel("W" * 30),
        lambda ax: ax.figure.legend(ax.plot([]), ["W" * 80], loc="outside lower center"),
        lambda ax: stamp(ax.figure, "W" * 120, ""),
    ],
    ids=["frame", "title", "label", "legend", "stamp"],
)
def test_the_picture_grows_for_text_that_cannot_be_wrapped(write):
    figure = new_figure(2)
    write(figure.subplots())
    box = lay_out(figure)
    assert [text[0] for text in faults(figure, None)] == ["W"]
    assert faults(figure, box) == []


def test_a_style_reaches_the_figure_and_no_sampling_job(tmp_path):
    style = COLUMN | {"font_size": 9, "colours": {"shrink": "teal"}, "notes": False}
    figure, _, _ = made_up("fig10", tmp_path, style=style, note="Mine")
    assert {text.get_fontname() for text in figure.findobj(Text)} == {"DejaVu Serif"}
    assert figure.axes[0].xaxis.label.get_size() == 9
    assert [line.get_color() for line in figure.axes[0].lines][:2] == ["#0072B2", "teal"]
    assert not figure.texts
    assert planned(style=style).jobs == planned().jobs


@pytest.mark.parametrize(
    ("style", "message"),
    [
        ({"font": "DejaVu Serfi"}, "style.font: Matplotlib finds no font 'DejaVu Serfi'. Did you mean 'DejaVu Serif'"),
        ({"colours": {"shrink": "reddish"}}, "style.colours.shrink: 'reddish' is not a colour"),
        ({"colours": {"shrink": None}}, "in quotes, since # starts a comment"),
        ({"colours": {"shrnk": "red"}}, "unknown sampler 'shrnk'. Did you mean 'shrink'"),
        ({"formats": ["doc"]}, "'doc' is unknown. The choices are: pdf, png, svg"),
        ({"width": 84}, "84 is not a width in inches"),
        ({"width": 3.3, "font_size": 14}, "style.width: labels of 14 points need 3.85 inches"),
    ],
)
def test_a_wrong_style_is_refused_with_its_remedy(style, message):
    with pytest.raises(ValueError, match=message):
        planned(style=style)


def test_the_papers_numbers_are_marked_but_kept_out_of_our_tables(tmp_path):
    walk = {"walk": {"file": str(ROOT / "examples" / "geodesic_walk.py")}}
    figure, _, tables = made_up("fig07", tmp_path, own_samplers=walk)
    stars = {tuple(line.get_xydata()[0]) for line in figure.axes[1].lines if line.get_marker() == "*"}
    assert stars == {(50, 17), (500, 60), (50, 4), (500, 6)}
    assert figure.axes[1].get_ylim()[1] > 60
    assert [row["sampler"] for row in tables["rejections"]] == ["reject"] * 10 + ["shrink"] * 10 + ["walk"] * 10

    row = tables["ess"][0]
    (_, low), (_, high) = figure.axes[0].collections[0].get_segments()[0]
    np.testing.assert_allclose([low, high], row["relative_ess"] * np.exp([-0.2, 0.2]))


@pytest.mark.parametrize(
    ("name", "studies", "expected"),
    [
        ("fig04", {}, [-2192.89, 0.03, 0.03, 0.505, 0.505, 1, 1]),
        ("fig04", {"registration": {"chains": 20, "samplers": ["shrink"]}}, [-2192.89, 0.505, 1]),
        ("fig04", {"registration": {"target": {"sigma": 2}}}, []),
        ("fig07", {"mixture_by_kappa": {"sweep": {"values": [50, 75]}}}, [4, 17]),
        ("fig07", {"mixture_by_kappa": {"target": {"dim": 3}}}, []),
        ("bingham_d10_acf", {}, [0.143, 0.5]),
    ],
)
def test_the_papers_numbers_stand_only_beside_its_own_target(name, studies, expected):
    plan = planned(studies=studies)
    assert sorted(number.low for number in paper_numbers(Catalogue(plan).find(name), PAPER, plan)) == expected


def test_the_lags_end_soon_after_the_slowest_chain_has_decorrelated():
    chains = SimpleNamespace(acf=0.9 ** np.arange(80_000)[None])
    run = SimpleNamespace(chains=chains, job=SimpleNamespace(sampler="shrink"), look=planned().looks["shrink"])
    ax = new_figure(2).subplots()
    acf_panel(ax, [run])
    assert 50 < ax.get_xlim()[1] < 200


def test_the_bars_of_figure_6_are_of_the_repeats_and_not_of_one_chain(tmp_path):
    figure, _, tables = made_up("fig06", tmp_path)
    for bar, sampler in zip(figure.axes[1].patches, ["reject", "shrink", "rwmh", "mixture_mh", "hmc"], strict=True):
        _, *repeats = [row["kl"] for row in tables["repeats"] if row["sampler"] == sampler]
        assert len(repeats) == 20
        assert bar.get_width() == pytest.approx(np.exp(np.log(repeats).mean()))
