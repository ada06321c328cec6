"""A random panel, written in a random shape, reads back as it was."""

import csv
import io

import numpy as np
import pandas as pd
import xlsxwriter
from hypothesis import given, settings
from hypothesis import strategies as st

from nowcast_core.reading import File, read

RUSSIAN = [
    "январь",
    "февраль",
    "март",
    "апрель",
    "май",
    "июнь",
    "июль",
    "август",
    "сентябрь",
    "октябрь",
    "ноябрь",
    "декабрь",
]
ROMAN = ["I", "II", "III", "IV"]
PARTS = {
    "M": [lambda p: RUSSIAN[p.month - 1], lambda p: p.strftime("%b")],
    "Q": [
        lambda p: f"{ROMAN[p.quarter - 1]} квартал",
        lambda p: f"Q{p.quarter}",
        lambda p: ROMAN[p.quarter - 1],
    ],
}
DATES = [
    str,
    lambda p: p.start_time.strftime("%Y-%m-%d"),
    lambda p: p.start_time.strftime("%m/%d/%Y"),
    lambda p: p.end_time.strftime("%d.%m.%Y"),
    lambda p: (p.start_time - pd.Timestamp("1899-12-30")).days,
]


def down(panel, date, part):
    return [
        ["Period", *panel],
        *([date(p), *row] for p, row in zip(panel.index, panel.to_numpy(), strict=True)),
    ]


def across(panel, date, part):
    return [list(line) for line in zip(*down(panel, date, part), strict=True)]


def year_once(panel, date, part):
    opens = ~pd.Index(panel.index.year).duplicated()
    rows = zip(panel.index, opens, panel.to_numpy(), strict=True)
    return [["", "", *panel], *([p.year if new else "", part(p), *row] for p, new, row in rows)]


def years_over(panel, date, part):
    return [list(line) for line in zip(*year_once(panel, date, part), strict=True)]


def long(panel, date, part):
    rows = ([name, date(p), value] for name in panel for p, value in panel[name].items())
    return [["indicator", "TIME_PERIOD", "OBS_VALUE"], *rows]


def grids(panel, date, part, turned=False):
    rows = []
    for name, values in panel.items():
        cells = {(p.year, part(p)): value for p, value in values.items()}
        years = sorted({p.year for p in values.index})
        parts = [part(p) for p in pd.period_range("2001-01", "2001-12", freq=values.index.freq)]
        grid = [["", *parts], *([y, *(cells.get((y, q), "") for q in parts)] for y in years)]
        rows += [[name], *(map(list, zip(*grid, strict=True)) if turned else grid), []]
    return rows


def turned_grids(panel, date, part):
    return grids(panel, date, part, turned=True)


def as_text(rows, draw):
    separator, mark = draw(st.sampled_from([",.", ";,", "\t,", "\t.", ",,", "|."]))
    thousands, gap = (
        draw(st.sampled_from(["", " ", "\u00a0"])),
        draw(st.sampled_from(["", "…", "#N/A", "-"])),
    )

    def cell(value):
        if not isinstance(value, float):
            return value
        return (
            gap if np.isnan(value) else f"{value:_.2f}".replace(".", mark).replace("_", thousands)
        )

    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows([map(cell, row) for row in rows])
    return text.getvalue().encode(draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1251"])))


def as_workbook(rows, draw):
    stream, corner = io.BytesIO(), draw(st.integers(0, 2))
    with xlsxwriter.Workbook(stream) as book:
        sheet = book.add_worksheet()
        for index, row in enumerate(rows):
            sheet.write_row(corner + index, corner, ["" if cell != cell else cell for cell in row])
    return stream.getvalue()


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.data())
def test_a_random_panel_in_a_random_shape(data):
    draw = data.draw
    frequency = draw(st.sampled_from("MQ"))
    rng = np.random.default_rng(draw(st.integers(0, 999)))
    start = pd.Period("1995-01", frequency) + draw(st.integers(0, 90))
    index = pd.period_range(start, periods=draw(st.integers(14, 40)))
    names = ["Выпуск товаров", "Retail sales", "M2", "Цены, всего"][: draw(st.integers(1, 4))]
    values = rng.normal(100, 10 ** draw(st.integers(0, 4)), (len(index), len(names))).round(2)
    values[2:][rng.random(values[2:].shape) < 0.1] = np.nan
    panel = pd.DataFrame(values, index, names)

    shape = draw(st.sampled_from([down, across, year_once, years_over, long, grids, turned_grids]))
    rows = shape(panel, draw(st.sampled_from(DATES)), draw(st.sampled_from(PARTS[frequency])))
    if shape not in (grids, turned_grids) and draw(st.booleans()):
        rows = [["Основные показатели"], ["Updated:", "2024-03-05"], [], *rows]
    if draw(st.booleans()):
        rows = [*rows, [], ["1) Данные за 2020 год уточнены."]]
    write = as_workbook if draw(st.integers(0, 5)) == 5 else as_text

    found = {one.name: one.values for one in read(File("file", write(rows, draw))).series}
    assert list(found) == names
    for name in names:
        assert found[name].to_dict() == panel[name].dropna().to_dict()
