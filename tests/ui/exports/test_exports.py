import io
import json
import re
import zipfile

import lxml.html
import openpyxl
import pptx
import pytest
from lxml import etree

from nowcast_core.explain.nowcast import nowcast
from nowcast_core.specification import Specification
from nowcast_ui.cli import execute
from nowcast_ui.drawing.charts import Chart, Line, Table
from nowcast_ui.exhibits.meeting.slides import deck
from nowcast_ui.exports.excel import workbook
from nowcast_ui.exports.pack import export, file_name
from nowcast_ui.language.i18n import speaking
from nowcast_ui.resources import demo_labels
from nowcast_ui.workspace.shapes.record import Record

ODD = '=1+1</script><img src=x>&"{0}'


def opened(content):
    return openpyxl.load_workbook(io.BytesIO(content))


def rows(sheet):
    return list(sheet.iter_rows(values_only=True))


def texts(slide):
    return [shape.text_frame.text for shape in slide.shapes if shape.has_text_frame]


def charts(slide):
    return [shape.chart for shape in slide.shapes if shape.has_chart]


def series(chart):
    return [one for plot in chart.plots for one in plot.series]


@pytest.fixture(scope="module")
def files(record):
    return {kind: export(record, kind, "August") for kind in ("pptx", "xlsx", "html")}


@pytest.fixture(scope="module")
def slides(files):
    return list(pptx.Presentation(io.BytesIO(files["pptx"])).slides)


def test_the_workbook_holds_the_forecast_unrounded(files, us, spec):
    book, forecast = opened(files["xlsx"]), nowcast(us, spec)
    for one in forecast.forecasts:
        row = next(row for row in rows(book["Forecast"]) if row[0] == one.period)
        assert row[1:7] == pytest.approx([one.mean, *one.quantiles.values()], abs=1e-12)
        *parts, total = next(row[1:] for row in rows(book["By block"]) if row[0] == one.period)
        assert [sum(parts), total] == pytest.approx([one.mean] * 2)
    assert any(row[1:4] == (-0.25, "analyst", "A strike") for row in rows(book["Forecast"]))


def test_the_workbooks_specification_loads_again(files, spec):
    lines = [row[0] or "" for row in rows(opened(files["xlsx"])["Specification"])]
    assert Specification.from_toml("\n".join(lines[lines.index("TOML") + 1 :])) == spec


def test_the_native_fan_is_the_forecasts(slides, us, spec):
    drawn, ahead = series(charts(slides[1])[0]), nowcast(us, spec).forecasts
    central = next(one for one in drawn if one.name == "Central forecast")
    assert central.values[-3:] == pytest.approx([one.mean for one in ahead])
    edges = [sum(one.values[-1] for one in drawn[: count + 1]) for count in range(6)]
    chances = (0.05, 0.2, 0.35, 0.65, 0.8, 0.95)
    assert edges == pytest.approx([ahead[-1].distribution.quantile(p) for p in chances])


def test_judgement_is_a_bar_of_its_own(slides):
    bar = next(one for one in series(charts(slides[2])[0]) if one.name == "Judgement")
    assert [value for value in bar.values if value is not None] == [-0.25]
    assert "with staff judgement" in slides[1].shapes.title.text


def test_each_chart_can_be_edited_from_its_own_workbook(slides):
    for chart in (chart for slide in slides for chart in charts(slide)):
        book = opened(chart.part.chart_workbook.xlsx_part.blob)
        for one in series(chart):
            sheet, cells = one._element.xpath("c:val//c:f")[0].text.split("!")
            stored = [cell.value for (cell,) in book[sheet][cells.replace("$", "")]]
            assert stored == pytest.approx(list(one.values))
    assert not any(shape.shape_type == 13 for slide in slides for shape in slide.shapes)


def test_every_slide_and_sheet_carries_the_round_and_the_date(files, slides):
    page = lxml.html.fromstring(files["html"])
    shown = [" ".join(texts(slide)) for slide in slides]
    shown += [slide.text_content() for slide in page.find_class("slide")]
    shown += [sheet["A1"].value for sheet in opened(files["xlsx"]).worksheets[:-1]]
    assert all("Round: August" in text and "14 Aug 2026" in text for text in shown)


def test_the_html_file_has_the_forecast_and_needs_nothing_else(files, us, spec):
    page = lxml.html.fromstring(files["html"])
    assert not page.xpath("//*[@src or @href]")
    traces = json.loads(page.xpath("//@data-figure")[0])["data"]
    central = next(trace for trace in traces if trace["name"] == "Central forecast")
    assert central["y"][-3:] == [one.mean for one in nowcast(us, spec).forecasts]


@pytest.mark.parametrize("kind", ["pptx", "xlsx"])
def test_office_files_are_well_formed_and_hold_no_nan(files, kind):
    with zipfile.ZipFile(io.BytesIO(files[kind])) as package:
        assert len(set(package.namelist())) == len(package.namelist())
        for name in (name for name in package.namelist() if name.endswith((".xml", ".rels"))):
            etree.fromstring(package.read(name))
            assert not re.search(rb'[>"]-?(nan|inf|None)[<"]|np\.float', package.read(name)), name


def test_odd_names_stay_text_everywhere(record):
    text = json.dumps(record.stored())
    for name in ("Real GDP", "Testland", "A strike", "prices", "Nonfarm payrolls"):
        text = text.replace(f'"{name}"', json.dumps(ODD + name[0] + "\x07"))
    odd = Record.read(json.loads(text))

    cells = [c for sheet in opened(export(odd, "xlsx", ODD)) for row in sheet.rows for c in row]
    assert sum(str(cell.value).startswith(ODD) for cell in cells) > 5
    assert all(cell.data_type != "f" and not cell.hyperlink for cell in cells)

    slides = pptx.Presentation(io.BytesIO(export(odd, "pptx", ODD))).slides
    assert slides[0].shapes.title.text.startswith(ODD)
    assert any(one.name.startswith(ODD) for one in series(charts(slides[2])[0]))

    page = lxml.html.fromstring(export(odd, "html", ODD))
    assert (len(page.xpath("//script")), page.xpath("//img")) == (2, [])
    assert page.findtext(".//title").startswith(ODD)
    traces = [t for figure in page.xpath("//@data-figure") for t in json.loads(figure)["data"]]
    assert not any("<img" in str(trace | {"customdata": None}) for trace in traces)


def test_a_file_name_holds_nothing_of_a_path(record):
    frozen = type("Round", (), {"name": '../Раунд "1"\r\n'})
    assert file_name(record, "pptx", frozen) == "Nowcast-Раунд-1-2026-08-14.pptx"


def test_any_tables_and_charts_make_a_workbook():
    cells = ["=A1", "<r>x</r>", "https://example.org", "{=A1}"]
    table = Table(title="a/b: [c]" * 9, columns=["Text"], rows=[[cell] for cell in cells])
    chart = Chart(x=["2020", "2021"], layers=[Line(name="x", values=[float("nan"), 1.5])])
    book = opened(workbook([table, table, table.model_copy(update={"title": "History"}), chart]))
    assert [row[0].strip() for row in rows(book.worksheets[1])[-4:]] == cells
    assert book.sheetnames[2:] == ["History 2", "Sheet", "Chart data"]
    assert len(book["Sheet"]._charts) == 1 and rows(book["Sheet"])[-1] == ("2021", 1.5)


def test_a_russian_pack_has_russian_words_and_figures(record):
    with speaking("ru"):
        shown = deck(record, "Август")
    assert "Прогнозный раунд: Август" in shown.stamp
    assert re.search(r"\d,\d", shown.slides["headline"].title)
    words = "".join(slide.model_dump_json() for slide in shown.slides.values())
    assert "Реальный ВВП, 2" in words
    assert [label for label in demo_labels() if label in words] == []


def test_the_command_writes_the_files(tmp_path, capsys):
    spec = Specification(model="blocks")
    (tmp_path / "spec.toml").write_text(spec.to_toml(), encoding="utf-8")
    flags = ["--demo", "us", "--spec", str(tmp_path / "spec.toml"), "--language", "ru"]
    flags += ["--as-of", "1991-02"]
    out = tmp_path / "pack.XLSX"
    assert (
        execute(["report", *flags, "--round", "R7", "--data-date", "2026-08-14", "-o", str(out)])
        == 0
    )
    assert capsys.readouterr().out.strip() == str(out)
    assert re.search("R7.*14 авг", opened(out.read_bytes())["Прогноз"]["A1"].value)


@pytest.mark.parametrize(
    ("flags", "remedy"),
    [
        (["-o", "pack.pdf"], ".pptx"),
        (["-o", "nowhere/pack.html"], "no folder"),
        (["-o", "pack.html", "--language", "xx"], "en, ru"),
        (["-o", "pack.pptx", "--template", "bank.pptx"], "save the template as .pptx"),
        (["-o", "bank.pptx", "--template", "bank.pptx"], "one of the inputs"),
    ],
)
def test_the_command_refuses_before_it_works(tmp_path, monkeypatch, capsys, flags, remedy):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "bank.pptx").write_bytes(b"not slides")
    assert execute(["report", "--demo", "us", *flags]) == 2
    assert remedy in capsys.readouterr().err
    assert [path.name for path in tmp_path.iterdir()] == ["bank.pptx"]
