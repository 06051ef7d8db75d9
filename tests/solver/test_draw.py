import csv
from dataclasses import replace
from functools import cache
from pathlib import Path

import pytest
from matplotlib.figure import Figure

from tests.support import drawn_axes, staircase_code
from tradelift.models import SimulationSpec
from tradelift.solver import Style, draw, save, simulate

CODE = replace(staircase_code(), name="<b>")


@cache
def rates(**keys):
    return simulate([CODE], SimulationSpec(**(keys if "crossover" in keys else {"ebn0": (0, 2)} | keys)))


def legend(axes):
    return [text.get_text() for text in axes.get_legend().get_texts()]


def test_stored_curves_share_a_pdf_of_the_size_asked_for_with_truetype_fonts(cli):
    save(rates(), "a.json")
    save(rates(iterations=5), "b.json")
    assert cli("draw", "a.json", "b.json", "-o", "a.pdf", "--size", "3.5x2.5", "--xlabel", "$E_b$").code == 0
    pdf = Path("a.pdf").read_bytes()
    assert (b"/FontFile2" in pdf, b"/Type3" in pdf, b"/MediaBox [ 0 0 252 180 ]" in pdf) == (True, False, True)


def test_curves_of_different_decoders_name_them():
    axes = drawn_axes([rates(), rates(iterations=5)])
    assert ([label.split()[-2] for label in legend(axes)[:2]], axes.get_title()) == (["50", "5"], "")


def test_the_style_chooses_the_texts_and_the_rates():
    axes = drawn_axes(rates(), style=Style(labels=["_mine"], rates=["ber"], title="T", ylabel="Y"))
    assert (legend(axes), axes.get_title(), axes.get_ylabel()) == ([" _mine"], "T", "Y")
    assert {y for line in axes.lines if line.get_marker() != "_" for y in line.get_ydata()} == {
        point.ber for point in rates().codes[0].points
    }


def test_given_axes_keep_what_they_have_and_further_curves_get_further_colours():
    axes = Figure().subplots()
    axes.plot([0, 1], [1, 0.1], label="theory")
    for label in "ab":
        assert draw(rates(), axes, style=Style(labels=[label], rates=["fer"])) is axes
    assert legend(axes) == ["theory", "a", "b"]
    assert len({line.get_color() for line in axes.lines}) == 3


def test_without_axes_it_draws_in_a_figure_of_pyplot():
    from matplotlib import pyplot

    pyplot.switch_backend("agg")
    axes = draw(CODE, style=Style(size=(4, 3)))
    assert (axes is pyplot.gca(), axes.figure.get_size_inches().tolist(), len(axes.images)) == (True, [4, 3], 1)
    pyplot.close(axes.figure)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("draw a.json hard.json", "all on AWGN"),
        ("draw a.json regular-4-6", "regular-4-6: several files go with stored error rates"),
        ("draw a.json --label a --label b", "one for each of the 1 curves"),
        ("draw a.json --rates fer,wer", "--rates: expected some of"),
        ("draw a.json --size 3", "such as 3.5x2.6"),
        ("draw a.json --size 300x200", "from 1 to 40 inches"),
        (r"draw a.json --title $\nothing$", "no mathematics"),
        ("draw regular-4-6 --label a", "go with error rates"),
        ("simulate regular-4-6 --ebn0 0 --label a --label b", "one for each of the 1 curves"),
    ],
)
def test_a_picture_that_cannot_be_drawn_is_refused(cli, arguments, cause):
    save(rates(), "a.json")
    save(rates(crossover=(0.1,)), "hard.json")
    result = cli(*arguments.split(), "-o", "a.png")
    assert (result.code, cause in result.err, Path("a.png").exists()) == (2, True, False)


def test_records_are_the_rows_of_the_csv(tmp_path):
    save(rates(), tmp_path / "a.csv")
    records = rates().records()
    assert [{key: "" if value is None else str(value) for key, value in record.items()} for record in records] == list(
        csv.DictReader((tmp_path / "a.csv").read_text().splitlines())
    )
    assert rates().codes[0].records()[1].items() < records[1].items()


def test_codes_and_curves_show_themselves_with_their_names_as_text():
    for item, part in ((CODE, "<td>1</td><td>3</td><td>·</td>"), (rates(), "counted"), (rates().codes[0], "<th>fer")):
        html = item._repr_html_()
        assert (part in html, "&lt;b&gt;" in html, "<b>" in html) == (True, True, False)
