import datetime
import io
import zipfile

import openpyxl
import pandas as pd
import pytest
import xlsxwriter
import xlwt

from nowcast_core.messages import InputError
from nowcast_core.reading import File, Options, findings, read
from nowcast_core.reading.formats import sheet_xml
from nowcast_core.reading.formats import workbook as unpacking

DATES = [datetime.date(2020, month, 1) for month in range(1, 7)]


def workbook(fill, **options):
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"default_date_format": "dd.mm.yyyy"} | options) as book:
        fill(book)
    return File("a.xlsx", stream.getvalue())


def values(reading):
    return {series.name: series.values.tolist() for series in reading.series}


def test_xls_and_ods_whatever_their_names(own_process):
    old, stream = xlwt.Workbook(), io.BytesIO()
    sheet = old.add_sheet("Данные")
    sheet.write(0, 1, "ВВП")
    for row, date in enumerate(DATES, 1):
        sheet.write(row, 0, date, xlwt.easyxf(num_format_str="mmm-yy"))
        sheet.write(row, 1, row / 2)
    old.save(stream)
    ods = io.BytesIO()
    pd.DataFrame({"ВВП": [0.5, 1, 1.5, 2, 2.5, 3]}, DATES).to_excel(ods, engine="odf")
    for content in (stream, ods):
        (series,) = read(File("named.csv", content.getvalue())).series
        assert (series.name, series.values["2020-06"], len(series.values)) == ("ВВП", 3, 6)


@pytest.mark.parametrize("date_1904", [False, True])
def test_numbers_in_a_date_format_are_numbers(date_1904):
    columns = {
        "small": [0.5, -3.2, 59.25, 60, 101.37, 2005],
        "large": [31204.8, 35297.1, 37052.2, 33000.5, 38000.25, 36000.75],
    }

    def fill(book):
        sheet, shown = book.add_worksheet(), book.add_format({"num_format": "dd.mm.yyyy"})
        sheet.write_row(0, 0, ["date", *columns, "typed"])
        sheet.write_column(1, 0, DATES)
        for place, cells in enumerate(columns.values(), 1):
            sheet.write_column(1, place, cells, shown)
        sheet.write_column(1, 3, [1.2, datetime.date(2024, 5, 1), "1,7", 1.8, "#N/A", 2])

    reading = read(workbook(fill, date_1904=date_1904))
    assert values(reading) == columns | {"typed": [1.2, 1.7, 1.8, 2]}
    assert str(reading.series[0].values.index[0]) == "2020-01"
    assert "D3 (2024-05-01)" in str(reading.series[2].notes[0])


def test_a_per_cent_is_read_as_it_is_shown():
    formats = {"built in": 10, "custom": "0.0%;[Red]-0.0%", "quoted": '0.0"%"', "escaped": r"0\%"}

    def fill(book):
        sheet = book.add_worksheet()
        sheet.write_row("C3", formats)
        sheet.write_column("B4", DATES[:3])
        for place, code in enumerate(formats.values(), 2):
            sheet.write_column(3, place, [0.041, -0.003, 1], book.add_format({"num_format": code}))

    shown, stored = [4.1, -0.3, 100], [0.041, -0.003, 1]
    assert values(read(workbook(fill))) == dict(
        zip(formats, [shown, shown, stored, stored], strict=True)
    )


def test_a_per_cent_in_ods():
    plain, marked = io.BytesIO(), io.BytesIO()
    pd.DataFrame({"x": [0.041, -0.003, 1.5]}, DATES[:3]).to_excel(plain, engine="odf")
    with zipfile.ZipFile(plain) as source, zipfile.ZipFile(marked, "w") as copy:
        for name in source.namelist():
            copy.writestr(name, source.read(name).replace(b'"float"', b'"percentage"'))
    assert values(read(File("a.ods", marked.getvalue()))) == {"x": [4.1, -0.3, 150]}


@pytest.mark.parametrize("across", [False, True])
@pytest.mark.parametrize("count", [30, 210])
def test_a_large_sheet_is_judged_by_excerpts(monkeypatch, across, count):
    def fill(book):
        sheet = book.add_worksheet()
        write = sheet.write_row if across else sheet.write_column
        write(0, 0, ["name", *(f"{year}Q{n}" for year in range(2015, 2021) for n in (1, 2, 3, 4))])
        for n in range(1, count + 1):
            write(*((n, 0) if across else (0, n)), [f"s{n}", *[n + 0.5] * 24])

    file, unpack, whole = workbook(fill), unpacking._unpacked, []
    monkeypatch.setattr(sheet_xml, "_LARGE", 20_000)
    for module in (findings, sheet_xml):
        monkeypatch.setattr(module, "MAX_SERIES", 200)
    monkeypatch.setattr(sheet_xml, "_SAMPLE", 10_000)
    monkeypatch.setattr(
        unpacking, "_unpacked", lambda one, wanted: whole.append(one == file) or unpack(one, wanted)
    )
    if count < 100:
        assert values(read(file))["s30"] == [30.5] * 24
    else:
        with pytest.raises(InputError, match="more than 200 series"):
            read(file)
    assert not whole[0]
    assert whole[-1] == (count < 100)


def by_sheet(book):
    book.add_worksheet("Contents").write_column(0, 0, ["Contents", "1. Output", "Updated 2021"])
    book.add_worksheet("Empty")
    for year in (2020, 2021):
        sheet = book.add_worksheet(str(year))
        sheet.merge_range("C2:D2", "Q1")
        sheet.merge_range("E2:F2", "Q2")
        sheet.write_row("C3", ["value", "volume"] * 2)
        sheet.write_row("B4", ["Output", year, 1, year + 0.5, 2])


def test_sheets_of_one_year_each_with_merged_headings():
    reading = read(workbook(by_sheet))
    assert values(reading) == {
        "Output · value": [2020, 2020.5, 2021, 2021.5],
        "Output · volume": [1, 2, 1, 2],
    }
    assert [bool(sheet.tables) for sheet in reading.sheets] == [False, False, True, True]
    assert reading.sheets[2].preview[3][:3] == ("", "Output", "2020")


def test_choosing_a_sheet():
    file = workbook(by_sheet)
    assert values(read(file, Options(sheets=("2021",))))["Output · volume"] == [1, 2]
    with pytest.raises(InputError, match=r"no sheet 'Data'. Choose from: Contents, Empty, 2020"):
        read(file, Options(sheets=("Data",)))


@pytest.mark.parametrize("far", ["XFD1048576", "CV900000", "J400000"])
def test_a_stray_distant_cell_is_refused(far, own_process):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    book.active["A1"] = book.active[far] = 1
    book.save(stream)
    with pytest.raises(InputError, match="more than 3 million cells"):
        read(File("a.xlsx", stream.getvalue()))


def test_limits_of_a_workbook(monkeypatch):
    file = workbook(by_sheet)
    for limit, message in (
        ("SHEETS", "sheets"),
        ("WORKBOOK_CELLS", "cells"),
        ("UNPACKED", "unpacks"),
    ):
        with monkeypatch.context() as patch, pytest.raises(InputError, match=message):
            patch.setattr(findings, f"MAX_{limit}", 3)
            read(file)


def test_a_sheet_too_large_to_unpack_is_refused_by_the_process(monkeypatch, own_process):
    monkeypatch.setattr(findings, "MAX_WORKBOOK_CELLS", 20)
    file = workbook(lambda book: book.add_worksheet().write_column("A30", range(11)))
    with pytest.raises(InputError, match="cells"):
        read(file)


def test_an_archive_is_no_workbook():
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        archive.writestr("data.csv", "date,x")
    with pytest.raises(InputError, match="Unpack it"):
        read(File("a.zip", stream.getvalue()))


def wide(count):
    return "\n".join(
        [",".join(["date", *(f"s{n}" for n in range(count))])]
        + [f"2020-0{month}" + ",1.5" * count for month in (1, 2, 3)]
    )


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: wide(2001), "more than 2000 series"),
        (
            lambda: "n,2019,2020,2021\n" + "".join(f"s{n},1,2,4\n" for n in range(2001)),
            "2000 series",
        ),
        (
            lambda: "n,date,value\n" + "".join(f"s{n},2020-01,1\n" for n in range(2001)),
            "2000 series",
        ),
        (lambda: "date,x\n1820-01,1\n2020-01,2\n2020-02,3", "from 1820 to 2020.*200 years"),
        (lambda: "1" * (findings.MAX_BYTES + 1), "larger than 50 MB"),
        (lambda: "," * 11_000 + "\n1" * 1000, "10 million cells"),
        (lambda: "1 " * 20_000, "more lines or columns"),
    ],
)
def test_limits_of_any_file(make, message):
    with pytest.raises(InputError, match=message):
        read(File("a.csv", make().encode()))
