"""Native charts, the layout and the bank's template."""

import io
import zipfile
from itertools import combinations

import numpy as np
import pptx
import pytest
from lxml import etree
from pptx.opc.constants import RELATIONSHIP_TYPE
from pptx.util import Inches

from nowcast_core.messages import InputError
from nowcast_ui.drawing import slide_layout
from nowcast_ui.drawing.charts import Band, Bars, Chart, Table, waterfall
from nowcast_ui.drawing.slide import Deck, Slide
from nowcast_ui.exhibits.meeting.slides import deck
from nowcast_ui.exports.bank_template import open_template
from nowcast_ui.exports.excel import with_parts
from nowcast_ui.exports.office_chart import Native
from nowcast_ui.exports.powerpoint import powerpoint


def painted(native, place):
    """The visible spans at one category. Areas pile up; bars stack outwards from zero."""
    tops, spans = {}, []
    for one in native.series:
        value = np.nan_to_num(one.values[place])
        stack = (one.kind, one.kind == "bar" and value > 0)
        start = tops.get(stack, 0)
        tops[stack] = start + value
        if one.colour and value:
            colour = one.colours[place] if one.colours else one.colour
            spans.append((colour, *sorted([start, start + value])))
    return spans


def extent(spans, colour):
    own = [span[1:] for span in spans if span[0] == colour]
    return [np.min(own), np.max(own), sum(high - low for low, high in own)]


@pytest.mark.parametrize("seed", range(5))
def test_floating_bars_stand_where_they_should_on_either_side_of_zero(seed):
    random = np.random.default_rng(seed)
    base, rise, fall = random.normal(size=8), random.random(8), -random.random(8)
    pieces = {"#000001": (base, rise), "#000002": (base, fall), "#000003": (base + rise, rise)}
    layers = [Bars(name=c, colour=c, base=b, values=v) for c, (b, v) in pieces.items()]
    native = Native(Chart(x=list("abcdefgh"), x_kind="category", layers=layers))
    for place in range(8):
        for colour, (start, size) in pieces.items():
            ends = sorted([start[place], start[place] + size[place]])
            found = extent(painted(native, place), colour)
            assert found == pytest.approx([*ends, abs(size[place])])


def test_floating_bars_keep_their_names():
    rise = Bars(name="rise", colour="#000001", base=[2, 2], values=[1, -1])
    fall = Bars(name="fall", colour="#000002", base=[2, 2], values=[-0.5, 0.25])
    series = Native(Chart(x=["a", "b"], x_kind="category", layers=[rise, fall])).series
    for layer in (rise, fall):
        drawn = np.nansum([one.values for one in series if one.name == layer.name], axis=0)
        assert drawn == pytest.approx(np.abs(layer.values))


def test_bands_that_cross_keep_their_own_edges():
    first = Band(name="a", low=[None, -2, 0], high=[None, 1, 3], colour="#000001")
    second = Band(name="b", low=[-1, -3, 1], high=[0, 0, 5], colour="#000002")
    native = Native(Chart(x=[0, 1, 2], x_kind="number", layers=[first, second]))
    assert painted(native, 0) == [("#000002", -1, 0)]
    assert painted(native, 1) == [("#000001", -2, 1), ("#000002", -3, 0)]


def test_chart_elements_come_in_the_order_that_office_demands():
    order = {
        "ser": "idx order tx spPr invertIfNegative marker dPt dLbls cat val smooth",
        "plotArea": "layout areaChart barChart lineChart catAx valAx spPr",
        "barChart": "barDir grouping varyColors ser gapWidth overlap axId",
        "chart": "title autoTitleDeleted plotArea legend plotVisOnly dispBlanksAs",
    }
    chart = waterfall(("a", 0.1), [("b", -0.4, "#AA0000")], "c", title="Title")
    root = etree.fromstring(Native(chart).xml("Data", 0, 12, titled=True))
    for name, children in order.items():
        for element in [*root.iter(f"{{*}}{name}")] or pytest.fail(name):
            places = [children.split().index(etree.QName(one).localname) for one in element]
            assert places == sorted(places)


def test_crowded_periods_are_named_a_year_apart_from_the_first_forecast():
    x = [f"{year}Q{quarter}" for year in range(2022, 2027) for quarter in (1, 2, 3, 4)]
    chart = Chart(x=x, layers=[Bars(name="a", values=range(20))], forecast_from="2026Q2")
    root = etree.fromstring(Native(chart, ticks=6).xml("Data", 0, 12))
    labels = root.findall(".//{*}lineChart//{*}dLbl")
    assert {int(one[0].get("val")): one.findtext(".//{*}t") for one in labels} == {
        1 + 4 * place: f"{2022 + place} Q2" for place in range(5)
    }


def test_long_labels_are_cut_and_still_tell_series_apart():
    names = [f"{'Long name ' * 500}{end}" for end in ("exports", "imports")]
    layers = [Bars(name=name, values=[1, 2], labels=names) for name in names]
    chart = Chart(title=names[0], unit=names[1], x=names, x_kind="category", layers=layers)
    root = etree.fromstring(Native(chart).xml("Data", 0, 12, titled=True))
    assert max(len(one.text) for one in root.iter("{*}t")) == 255
    labels = {one.text for one in root.iter("{*}v") if one.text.startswith("Long")}
    assert {(len(label), label[-7:]) for label in labels} == {(70, "exports"), (70, "imports")}


def test_nothing_on_a_slide_overlaps_or_leaves_it(record):
    long = "A very long name " * 40
    table = Table(title=long, columns=[long, "b"], rows=[[long, 1.0]] * 40)
    crowded = Slide(title=long, parts=[table], points=[long] * 3, note=long * 9)
    for slide in [*deck(record).slides.values(), crowded]:
        boxes = [np.array(one.box) for one in slide_layout.arrange(slide)]
        body = np.array(slide_layout.BODY)
        assert all((box[:2] + box[2:] <= body[:2] + body[2:] + 0.01).all() for box in boxes)
        for a, b in combinations(boxes, 2):
            assert (np.minimum(a[:2] + a[2:], b[:2] + b[2:]) - np.maximum(a, b)[:2]).min() < 0.01


def saved(presentation):
    file = io.BytesIO()
    presentation.save(file)
    return file.getvalue()


def bank(width=10, height=7.5, keep=None):
    """A template with a slide of its own, and only the layouts named in `keep`."""
    template = pptx.Presentation()
    across, down = width / 10, height / 7.5
    template.slide_width, template.slide_height = Inches(width), Inches(height)
    for one in list(template.slide_layouts):
        if keep and one.name not in keep:
            template.slide_layouts.remove(one)
    for sheet in (template.slide_master, *template.slide_layouts):
        for offset in sheet.element.xpath(".//p:sp//a:xfrm/*"):
            for name, value in offset.items():
                offset.set(name, str(round(int(value) * (across if "x" in name else down))))
    slide = template.slides.add_slide(template.slide_layouts[0])
    slide.shapes.add_textbox(0, 0, 9, 9).text_frame.text = "Last year's secret"
    # A button on the master that leads to that slide.
    button = slide.shapes.add_textbox(0, 0, 9, 9)
    key = template.slide_master.part.relate_to(slide.part, RELATIONSHIP_TYPE.SLIDE)
    button.element.xpath(".//p:cNvPr")[0].get_or_add_hlinkClick().rId = key
    template.slide_master.shapes.element.append(button.element)
    return saved(template)


def as_potx(file):
    types = zipfile.ZipFile(io.BytesIO(file)).read("[Content_Types].xml")
    types = types.replace(b"presentation.main", b"template.main")
    return with_parts(file, {"[Content_Types].xml": types})


@pytest.mark.parametrize(
    "make",
    [
        lambda: as_potx(bank()),
        lambda: bank(26.6, 15, ["Title and Content"]),
        lambda: bank(8.3, 11.7, ["Two Content", "Blank"]),
    ],
)
def test_slides_fit_any_template_and_drop_its_own(record, make):
    whole = deck(record)
    short = Deck(**vars(whole) | {"slides": {"headline": whole.slides["headline"]}})
    file = powerpoint(short, open_template(make(), "bank.pptx"))
    made = pptx.Presentation(io.BytesIO(file))
    titles = [slide.shapes.title.text.split() for slide in made.slides]
    assert titles == [whole.title.split(), whole.slides["headline"].title.split()]
    for shape in (shape for slide in made.slides for shape in slide.shapes):
        assert 0 <= shape.left <= made.slide_width - shape.width
        assert 0 <= shape.top <= made.slide_height - shape.height
        assert not shape.is_placeholder or shape.text_frame.text
    with zipfile.ZipFile(io.BytesIO(file)) as package:
        assert not any(b"secret" in package.read(name) for name in package.namelist())
        assert len(set(package.namelist())) == len(package.namelist())
        assert b"hlinkClick" not in package.read("ppt/slideMasters/slideMaster1.xml")


@pytest.mark.parametrize(
    ("make", "remedy"),
    [
        (lambda: b"", "save the template as .pptx"),
        (lambda: bank()[:-400], "save the template as .pptx"),
        (lambda: with_parts(bank(), {"ppt/presentation.xml": b"<"}), "save the template as .pptx"),
        (lambda: b"\xd0\xcf\x11\xe0 and more", "without a password"),
        (lambda: bank(keep=["Blank"]), "Title Only"),
        (lambda: bytes(21 * 2**20), "compress its pictures"),
    ],
)
def test_a_bad_template_is_explained(make, remedy):
    with pytest.raises(InputError, match=f"bank.pptx.*{remedy}"):
        open_template(make(), "bank.pptx")
