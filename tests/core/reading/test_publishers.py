"""The habits of particular offices. Cells are divided by |."""

import io
import struct
import zipfile

import numpy as np
import pandas as pd
import pytest
from babel.dates import get_month_names

from nowcast_core.reading import File, read
from nowcast_core.reading.dates import parse_stamp
from nowcast_core.reading.load import load

QUARTERS = ["2019Q3", "2019Q4", "2020Q1", "2020Q2", "2020Q3"]


def file_of(text, encoding="utf-8"):
    return File("file.csv", text.replace("|", ";").encode(encoding))


def series_of(text, encoding="utf-8"):
    return read(file_of(text, encoding)).series


def periods(labels):
    rows = [f"{label}|{place}.5" for place, label in enumerate(labels.split(","))]
    (series,) = series_of("\n".join(["|" * rows[0].count("|") + "x", *rows]))
    assert series.values.is_monotonic_increasing
    return series.values.index.astype(str).tolist()


@pytest.mark.parametrize(
    "language", ["tr", "az", "uz", "uz_Cyrl", "pl", "it", "ro", "nl", "id", "hy", "ka", "es_PE"]
)
def test_months_are_known_as_the_unicode_consortium_writes_them(language):
    for month, name in get_month_names("wide", "stand-alone", language).items():
        assert parse_stamp(f"{name} 2020")[:3] == (2020, month, 1), name


def test_turkish_capitals_and_headings_in_two_languages():
    assert periods("NİSAN 2020,MAYIS 2020,Haziran June 2020") == ["2020-04", "2020-05", "2020-06"]


def test_country_codes_that_look_like_months_still_name_series():
    rows = (f"\n{geo}|{period}|1.5" for geo in ("MAR", "CZE") for period in QUARTERS)
    assert [one.name for one in series_of("geo|time|value" + "".join(rows))] == ["MAR", "CZE"]
    rows = (f"\n{period}|1.5|2.5|3.5" for period in QUARTERS)
    assert [one.name for one in series_of("|MAR|SEN|CZE" + "".join(rows))] == ["MAR", "SEN", "CZE"]


def test_an_average_is_no_august():
    monthly = series_of("Year|Jun|Jul|Avg\n2019|1.5|2.5|2\n2020|3.5|4.5|4")[0]
    assert monthly.values.tolist() == [1.5, 2.5, 3.5, 4.5]


def test_dates_of_release_that_tell_nothing_apart_raise_no_question():
    (series,) = series_of("date|x|release date\n2020-01|1.5|03/02/2020\n2020-02|2.5|04/03/2020")
    assert (series.values.tolist(), series.vintages) == ([1.5, 2.5], ())


@pytest.mark.parametrize(
    "pattern",
    ["{}-Ç{}", "{}.{}/4 p)", "{} yil {}-chorak", "{}|Triwulan {}", "{}/0{}", "{}-0{}", "{}0{}"],
)
def test_quarters(pattern):
    assert periods(",".join(pattern.format(*one.split("Q")) for one in QUARTERS)) == QUARTERS


def test_provisional_quarters_and_months_that_only_look_like_quarters():
    assert periods("2019/03,2019/04,2020/01,2020/02 /r1,2020/03 /p1") == QUARTERS
    assert periods("2019M02,2019M03,2019M04,2020M01")[-2:] == ["2019-04", "2020-01"]


@pytest.mark.parametrize("years", [(2019, 2019), (2019, 2020), (2020, 2020)])
def test_three_months_over_the_new_year_whichever_year_they_are_filed_under(years):
    labels = "2019|Oct-Dic,{}|Nov-Ene,{}|Dic-Feb,2020|Ene-Mar".format(*years)
    assert periods(labels) == ["2019-12", "2020-01", "2020-02", "2020-03"]


@pytest.mark.parametrize(
    "labels",
    [
        "2019|3rd,|4th,2020|1st,|2nd,|3rd",
        "2019|Tercer trimestre,|Cuarto trimestre,2020|Primer trimestre,|Segundo trimestre",
        "Sep qtr 2019,Dec qtr 2019,Mar qtr 2020,Jun qtr 2020",
        "2019|I-III,|I-IV,2020|I,|I-II,|I-III,|I-IV",
    ],
)
def test_quarters_in_words_and_numerals(labels):
    assert periods(labels)[:4] == QUARTERS[:4]


def test_a_year_of_two_digits_may_come_first():
    months = pd.period_range("2013-01", periods=20, freq="M")
    for pattern in ("%y/%m/01", "%d/%m/%y"):
        assert periods(",".join(months.strftime(pattern))) == months.astype(str).tolist()


def test_closing_forecasts_are_no_outturns():
    reading = read(file_of("|x\n1Q24|1.5\n2Q24|2.5\n3Q24F|3.5\n4 кв. 2024 (прогноз)|4.5"))
    assert reading.series[0].values.tolist() == [1.5, 2.5]
    assert "marked as forecasts" in str(reading.notes[0])


def test_a_triangle_is_a_minus():
    (series,) = series_of("|x\n2020-01|▲ 1.5\n2020-02|△0.5\n2020-03|2.5")
    assert series.values.tolist() == [-1.5, -0.5, 2.5]


def test_an_index_that_stays_near_100_is_a_level_by_its_base_year(us):
    data = load(us.series("INDPRO")["2010":].round(2))
    assert (data.table[0].form, data.doubts) == ("level", ())


def test_lakhs_and_crores():
    (series,) = series_of("|x\n2020-01|1,23,45,678\n2020-02|9,87,654.5\n2020-03|98,765")
    assert series.values.tolist() == [12345678, 987654.5, 98765]


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Arındırılmış sanayi üretimi", "cp1254"),
        ("Produkcja przemysłu, miesiąc", "cp1250"),
        ("Průmyslová výroba", "cp1250"),
        ("Produção, año, Größe", "cp1252"),
    ],
)
def test_latin_code_pages(name, encoding):
    assert series_of(f"|{name}\n2020-01|1.5\n2020-02|2.5", encoding)[0].name == name


@pytest.mark.parametrize(
    "lines",
    [
        "date|vintage|x,2019Q3|2020-04-30|1.5,2019Q4|2020-04-30|2.7,2020Q1|2020-04-30|3.5,"
        "2019Q3|2020-01-31|1.5,2019Q4|2020-01-31|2.5",
        "Edition|Reference|x,April 2020|2019Q3|1.5,April 2020|2019Q4|2.7,April 2020|2020Q1|3.5,"
        "January 2020|2019Q3|1.5,January 2020|2019Q4|2.5",
    ],
)
def test_a_long_table_of_vintages_gives_the_latest_and_keeps_the_others(lines):
    (series,) = series_of(lines.replace(",", "\n"))
    assert (series.name, series.values.tolist(), series.notes) == ("x", [1.5, 2.7, 3.5], ())
    kept = {one.heading: one.values.tolist() for one in series.vintages}
    assert kept == {"2020-01-31": [1.5, 2.5], "2020-04-30": [1.5, 2.7, 3.5]}


def test_a_table_of_revisions_carries_the_unrevised_figures_forward():
    rows = [f"2020-11-01|9999-12-31|{period}|{n}.5" for n, period in enumerate(QUARTERS)]
    rows.insert(0, "2020-12-01|9999-12-31|2020Q3|9.5")
    (series,) = series_of("\n".join(["realtime_start|realtime_end|date|value", *rows]))
    kept = [one.values.tolist() for one in series.vintages]
    assert kept == [[0.5, 1.5, 2.5, 3.5, 4.5], [0.5, 1.5, 2.5, 3.5, 9.5]]


@pytest.mark.parametrize(
    "names",
    [
        ("국내총생산(명목)", "국내총생산(실질)"),
        ("GDP: CP SA £m", "GDP: CVM SA £m"),
        ("PBI, precios corrientes", "PBI, precios de 2007"),
        ("GSYH, cari fiyatlarla", "GSYH, zincirlenmiş hacim"),
    ],
)
def test_real_gdp_is_told_from_nominal(names):
    steps = np.random.default_rng(0).normal((0.03, 0.01), 0.01, (40, 2))
    index = pd.period_range("2010Q1", periods=40, freq="Q")
    data = load(pd.DataFrame(900 * np.exp(steps.cumsum(axis=0)), index, names))
    assert (data.target().series, data.doubts) == (names[1], ())


def test_per_cent_cells_in_xlsb():
    def record(kind, data=b""):
        head = [kind] if kind < 128 else [kind & 127 | 128, kind >> 7]
        return bytes([*head, len(data)]) + data

    def wide(text):
        return struct.pack("<I", len(text)) + text.encode("utf-16-le")

    def row(number, *cells):
        return record(0, struct.pack("<I", number) + bytes(21)) + b"".join(
            record(6, struct.pack("<II", column, 0) + wide(cell))
            if isinstance(cell, str)
            else record(5, struct.pack("<IId", column, column, cell))
            for column, cell in enumerate(cells)
        )

    codes = {164: "0.0%", 165: '0.0"%"'}
    styles = record(615, struct.pack("<I", 2))
    styles += b"".join(record(44, struct.pack("<H", n) + wide(code)) for n, code in codes.items())
    styles += record(617, struct.pack("<I", 4))
    styles += b"".join(record(47, struct.pack("<HH", 0, n) + bytes(12)) for n in (0, 10, *codes))
    cells = row(0, "Date", *"abc") + row(1, "2020-01", *[0.041] * 3) + row(2, "2020-02", 1, 1, 1)
    span = record(148, struct.pack("<4I", 0, 2, 0, 3))
    parts = {
        "_rels/.rels": '<Relationships><Relationship Id="r" Target="xl/workbook.bin" Type="http://'
        'schemas.openxmlformats.org/officeDocument/2006/relationships/officeDocument"/>'
        "</Relationships>",
        "xl/_rels/workbook.bin.rels": '<Relationships><Relationship Id="r" Type="http://schemas.'
        'openxmlformats.org/officeDocument/2006/relationships/worksheet" '
        'Target="worksheets/sheet1.bin"/></Relationships>',
        "xl/workbook.bin": record(156, bytes(8) + wide("r") + wide("a"))
        + record(144)
        + record(132),
        "xl/styles.bin": styles,
        "xl/worksheets/sheet1.bin": record(129) + span + record(145) + cells + record(146),
    }
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    series = read(File("a.xlsb", stream.getvalue())).series
    assert [one.values.tolist() for one in series] == [[4.1, 100], [4.1, 100], [0.041, 1]]
