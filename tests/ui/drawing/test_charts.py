import csv
import itertools
import json
import re

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import pytest

from nowcast_ui.drawing import theme
from nowcast_ui.drawing.charts import Band, Bars, Chart, Heat, Line, Mark, Table, waterfall
from nowcast_ui.drawing.figure import figure, to_csv
from nowcast_ui.language.i18n import speaking

QUARTERS = pd.period_range("2010Q2", "2025Q4", freq="Q")
GROWTH = np.where(QUARTERS.year == 2020, -9.0, 2.0)
MARKUP = '<a href="x">%{y}</a>'


def every_layer(name="GDP", **settings):
    layers = [
        Band(name=name, low=GROWTH - 1, high=GROWTH + 1),
        Bars(name=name, values=GROWTH, key="real"),
        Bars(name="more", values=GROWTH),
        Line(name=name, values=[np.nan, *GROWTH[1:]]),
    ]
    marks = [Mark(label=name, y=0), Mark(label=name, x="2020Q1", until="2020Q4")]
    return Chart(x=QUARTERS, layers=layers, marks=marks, forecast_from="2025Q3", **settings)


def heat(name="a"):
    layer = Heat(rows=[name, name], values=np.eye(2))
    return Chart(x=["2020-01", "2020-02"], layers=[layer])


def steps(name="a", **settings):
    return waterfall(
        ("Old", 2.0), [(name, 0.5, theme.INK), (name, -0.2, theme.INK)], "New", **settings
    )


CHARTS = [every_layer(), heat(), steps(), steps(horizontal=True), Chart(x=[], layers=[])]


@pytest.mark.parametrize("chart", CHARTS)
def test_a_chart_survives_json_and_is_a_valid_plotly_figure(chart):
    stored = json.dumps(chart.model_dump(mode="json"), allow_nan=False)
    assert Chart.model_validate_json(stored) == chart
    drawn = figure(chart)
    assert len(go.Figure(drawn).data) == len(drawn["data"])


@pytest.mark.parametrize("build", [every_layer, heat, steps])
def test_users_text_is_never_markup(build):
    drawn = figure(build(MARKUP))
    del drawn["layout"]["meta"]
    text = json.dumps(drawn)
    assert "&lt;a" in text
    assert "<a" not in text
    assert ">%{y}&lt;" not in text


def test_the_recent_range_leaves_out_2020_and_fits_the_stacks():
    chart = every_layer()
    assert chart.recent().x[0] == "2022Q1"
    assert chart.recent().table().rows == chart.table().rows[-16:]
    views = figure(chart)["layout"]["meta"]["views"]
    assert views["recent"]["yaxis.range"] == pytest.approx([0, 4.64])
    assert views["all"]["yaxis.range"][0] < -18
    assert chart.x[views["all"]["xaxis.tick0"]] == "2012Q1"


def test_a_waterfall_ends_where_its_steps_lead_and_keeps_equal_names_apart():
    chart = steps()
    assert chart.x[-1] == "New: 2.30"
    assert chart.layers[0].base == [None, 2.0, 2.5, None]
    assert len(set(figure(chart)["layout"]["xaxis"]["categoryarray"])) == 4


def test_a_layer_must_match_the_axis():
    with pytest.raises(ValueError, match="one value for each x"):
        Chart(x=["2020"], layers=[Line(name="a", values=[1, 2])])


def test_downloaded_numbers_suit_the_language_and_hold_no_formula():
    table = Table(columns=["=1+1", "b"], rows=[["@x", -1.5], ["y", np.nan]])
    with speaking("ru"):
        rows = list(csv.reader(to_csv(table).splitlines(), delimiter=";"))
    assert rows == [["'=1+1", "b"], ["'@x", "-1,5"], ["y", ""]]


@pytest.mark.parametrize("label", ["\t=1+1", "a;=1+1", "a,+1", "a\n@SUM(1)", "＝1+1"])
def test_no_formula_appears_when_excel_expects_another_separator(label):
    cells = re.split(r"[,;\t\n]", to_csv(Table(columns=[label], rows=[[label]])))
    assert not [cell for cell in cells if cell.strip('"').startswith(tuple("=+-@＝"))]


def test_the_usual_blocks_differ_in_grey_print():
    def lightness(colour):
        linear = (np.array(list(bytes.fromhex(colour[1:]))) / 255) ** 2.2
        return 116 * (linear @ [0.2126, 0.7152, 0.0722]) ** (1 / 3) - 16

    colours = theme.block_colours([])
    blocks = ("real", "financial", "monetary", "prices", "constant", "residual")
    greys = sorted(lightness(colours[block]) for block in blocks)
    assert min(b - a for a, b in itertools.pairwise(greys)) > 6


def test_a_users_blocks_get_colours_of_their_own_in_any_order():
    names = [f"block {number}" for number in range(20)]
    colours = theme.block_colours(names)
    assert colours == theme.block_colours(reversed(names))
    assert len(set(colours.values())) == len(colours)
