"""Names, keys, hidden sheets, and the files of other nowcasting programs."""

import io
import sys
import zipfile

import openpyxl
import pandas as pd
import pytest
import xlsxwriter
import xlwt

from nowcast_core.messages import InputError
from nowcast_core.reading import File, Options, read
from nowcast_core.reading.formats.child import run_within
from nowcast_core.reading.load import load

MONTHS = [str(month) for month in pd.period_range("2020-01", periods=6, freq="M")]


def text(lines, name="file.csv"):
    return File(name, lines.replace("|", ";").encode())


def down(head, *more):
    return [
        head,
        *more,
        *([month, *(n + 1.5 * c for c in range(1, len(head)))] for n, month in enumerate(MONTHS)),
    ]


def workbook(sheets, then=lambda book: None, **options):
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, options) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for index, row in enumerate(rows):
                sheet.write_row(index, 0, row)
        then(book)
    return File("a.xlsx", stream.getvalue())


def names(file):
    return {one.name: one.aliases for one in read(file).series}


def test_names_are_those_that_a_person_would_read_off():
    long = "v4_0|Time|branch-code|Branch" + "".join(
        f"\n1.5|{month}|{branch}" for branch in ("A|Farms", "K|Banks") for month in MONTHS
    )
    assert names(text(long)) == {"Farms": ("A, v4_0",), "Banks": ("K, v4_0",)}
    changes = "date|Raw|% change|Trend|% change\n2020-01|5|1|6|2\n2020-02|7|3|8|4"
    assert names(text(changes))["Trend, % change"] == ("% change (2)",)
    across = "||" + "|".join(MONTHS[:3])
    scripts = across + "\nԱրդյունք|Product|1|2|3.5\nՀարկեր|Taxes|4|5|6.5"
    assert names(text(scripts)) == {"Product": ("Արդյունք",), "Taxes": ("Հարկեր",)}
    toys = "\nToys bought abroad|50|51|52"
    rows = f"\nFerries|1|2|3.5{toys}\nImports|90|91|92{toys}"
    assert names(text(across[1:] + rows))["Toys bought abroad"] == ("Ferries, Toys bought abroad",)


def test_a_raised_footnote_is_no_part_of_a_name_and_the_old_name_still_matches():
    def footnote(book):
        book.worksheets()[0].write_rich_string("B1", "M1", book.add_format({"font_script": 1}), "2")

    file = workbook({"Sheet1": down(["date", "", "M2"])}, footnote)
    assert names(file) == {"M1": ("M12",), "M2": ()}
    assert load(file, text("series|block\nM12|money")).blocks == {"money": ("M12",)}


def test_a_key_labels_the_series_and_is_not_data():
    key = [["Code", "Meaning", "Unit", "Start", "Batch"]] + [
        [code, f"{what}, year on year", "%", start, 3]
        for code, what, start in zip(
            "ABC", ("Mills", "Ports", "Shops"), ("2001-05", "1998-01", "2016-11"), strict=True
        )
    ]
    data = load(workbook({"Key": key, "Figures": down(["", "A", "B", "C"])}))
    assert data.names == ("A", "B", "C")
    assert (data.info("B").label, data.info("B").form) == ("Ports, year on year", "yoy")


def test_a_hidden_sheet_is_left_out_unless_it_is_asked_for_or_alone():
    def hide(book):
        book.worksheets()[1].activate()
        book.worksheets()[0].hide()

    draft = [["date", "GDP"], *([month, 9] for month in MONTHS)]
    file = workbook({"Draft": draft, "Final": down(["date", "GDP"])}, hide)
    reading = read(file)
    assert [(s.name, s.sheet, s.aliases) for s in reading.series] == [
        ("GDP", "Final", ("GDP · Final",))
    ]
    assert [one.name for one in reading.hidden] == ["GDP · Draft"]
    assert "sheet 'Draft' is hidden" in str(reading.notes[0])
    assert read(file, Options(sheets=("draft",))).series[0].sheet == "Draft"
    assert read(workbook({"Draft": draft, "Cover": [["Hello"]]}, hide)).series[0].sheet == "Draft"


def test_the_ecb_toolboxs_workbook():
    quarters = [[f"2020-{month:02d}-28", month, 2.5 * month] for month in (3, 6, 9, 12)]
    monthly = down(
        ["transfo", 2, 1], ["groups", 2, 1], ["date", "a", "b"], ["", "Long a", "Long b"]
    )
    quarterly = [
        ["transfo", 0, 3],
        ["groups", 1, 1],
        ["date", "GDP abroad", "y"],
        ["", "Long c", "Long d"],
    ]
    sheets = {"Monthly": monthly, "Quarterly": quarterly + quarters, "Groups": [["Hard", "Soft"]]}
    assert [(r.series, r.label, r.block, r.form) for r in load(workbook(sheets)).table] == [
        ("a", "Long a", "Soft", "rate"),
        ("b", "Long b", "Hard", "level"),
        ("GDP abroad", "Long c", "Hard", "asis"),
        ("y", "Long d", "target", "level"),
    ]


def test_the_new_york_feds_specification_is_a_series_table():
    spec = text(
        "Model|SeriesID|SeriesName|Frequency|Block1-Global|Block2-Soft|Transformation\n"
        "1|a|Survey|m|1|1|lin\n1|b|Jobs|m|1|0|chg\n0|c|Homes|m|1|0|pch\n1|y|Real GDP|q|1|0|pca",
        "spec.csv",
    )
    rows = (f"\n{month}|1|2|3|{'900' * (month[-1] in '36')}" for month in MONTHS)
    data = text("Date|a|b|c|y" + "".join(rows))
    table = load(data, spec).table
    assert [(r.label, r.block, r.form) for r in table] == [
        ("Survey", "soft", "asis"),
        ("Jobs", "global", "rate"),
        ("Homes", "", "level"),
        ("Real GDP", "target", "level"),
    ]
    assert load([data, spec]).table == table


def test_formulas_without_results_are_reported():
    def saved(rows):
        book, stream = openpyxl.Workbook(), io.BytesIO()
        for row in rows:
            book.active.append(row)
        book.save(stream)
        return File("a.xlsx", stream.getvalue())

    rows = [*down(["date", "a"]), ["2020-07", "=B7+1"]]
    assert "formulas in B8 have no stored results" in str(read(saved(rows)).notes[0])
    formulas = [["date", "a"], *([month, "=1+1"] for month in MONTHS)]
    with pytest.raises(InputError, match="save it again"):
        read(saved(formulas))
    assert "no stored results" in str(read(workbook({"Data": formulas})).notes[0])


def test_serial_dates_from_1904():
    rows = [["Date", "a"], [42369, 1.5], [42400, 2.5], [42429, 3.5], [42460, 4.5]]
    (series,) = read(workbook({"Data": rows}, date_1904=True)).series
    assert str(series.values.index[0]) == "2020-01"


def test_per_cent_cells_and_1904_in_xls():
    book, stream = xlwt.Workbook(), io.BytesIO()
    book.dates_1904 = True
    sheet = book.add_sheet("Data")
    formats = [xlwt.easyxf(num_format_str=code) for code in ("0", "0.0%", "0%", '0.0"%"')]
    for row, cells in enumerate([["Date", *"abc"], [42369, -0.041, 1, 4.1], [42400, 0.1, 0, 2]]):
        for column, cell in enumerate(cells):
            sheet.write(row, column, cell, formats[column])
    book.save(stream)
    series = read(File("a.xls", stream.getvalue())).series
    assert [one.values.tolist() for one in series] == [[-4.1, 10], [100, 0], [4.1, 2]]
    assert str(series[0].values.index[0]) == "2020-01"


def test_a_password_is_named():
    content = b"\xd0\xcf\x11\xe0" + bytes(600) + "EncryptedPackage".encode("utf-16-le")
    with pytest.raises(InputError, match="password"):
        read(File("a.xlsx", content))


def test_a_password_in_xls_or_ods_is_named():
    book, xls, ods = xlwt.Workbook(), io.BytesIO(), io.BytesIO()
    book.add_sheet("Data").write(0, 0, 1)
    book.save(xls)
    second_record, password = b"\xe1\x00\x02\x00\xb0\x04", b"\x2f\x00\x02\x00\x01\x00"
    with zipfile.ZipFile(ods, "w") as archive:
        archive.writestr("content.xml", bytes(range(256)))
        archive.writestr("META-INF/manifest.xml", "<manifest:encryption-data/>")
    for content in (xls.getvalue().replace(second_record, password), ods.getvalue()):
        with pytest.raises(InputError, match="password"):
            read(File("a", content))


def test_a_stray_cell_is_named_before_the_sheet_is_unpacked(own_process):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    for name, heading in (("Data", "a"), ("Other", "b")):
        sheet = book.create_sheet(name)
        for row in down(["date", heading]):
            sheet.append(row)
    book["Data"]["CM1048576"] = "x"
    book.save(stream)
    file = File("a.xlsx", stream.getvalue())
    with pytest.raises(InputError, match="sheet 'Data', see CM1048576"):
        read(file)
    assert read(file, Options(sheets=("Other",))).series[0].name == "b"


def test_a_process_that_cannot_cap_its_own_memory_is_ended():
    greedy = "import time; held = b'x' * 80_000_000; time.sleep(60)"
    with pytest.raises(MemoryError):
        run_within([sys.executable, "-c", greedy], b"", 50_000_000, 50)
