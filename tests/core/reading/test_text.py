import pytest

from nowcast_core.messages import InputError
from nowcast_core.reading import File, Options, Question, Ranges, read, survey
from nowcast_core.reading.series_table import read_table


def found(text, encoding="utf-8", **options):
    return read(File("a.csv", text.encode(encoding)), Options(**options))


def numbers(*cells, **options):
    rows = [f"2020-{month:02d};{cell}" for month, cell in enumerate(cells, 1)]
    return found("\n".join(["date;x", *rows]), **options).series[0]


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        *(("Выпуск", code) for code in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be")),
        *(("Выпуск товаров", code) for code in ("cp1251", "cp866", "koi8-r")),
        ("ВВП", "cp1251"),
        ("Індекс цін", "cp1251"),
        ("Produção", "cp1252"),
        ("Output, € m", "cp1252"),
    ],
)
def test_encodings(name, encoding):
    reading = found(f"date;{name}\r\n2020-01;1\r\n2020-02;2\r\n", encoding)
    assert reading.series[0].name == name
    assert any(encoding in str(note) for note in reading.notes) == ("utf" not in encoding)


def test_a_given_encoding_is_used_or_refused():
    text = "date;Výroba zboží\n2020-01;1\n2020-02;2"
    assert (
        read(File("a", text.encode("cp1250")), Options(encoding="cp1250")).series[0].name
        == "Výroba zboží"
    )
    for name, message in (
        ("utf-8", "not valid utf-8"),
        ("klingon", "no encoding"),
        ("hex", "no encoding"),
    ):
        with pytest.raises(InputError, match=message):
            read(File("a", text.encode("cp1250")), Options(encoding=name))


@pytest.mark.parametrize(
    "text",
    [
        "date,x,y\n2020-01,1.5,2\n2020-02,2.5,3",
        'date,x,y\n2020-01,"1,5",2\n2020-02,"2,5",3',
        "date;x;y\r2020-01;1,5;2\r2020-02;2,5;3",
        "date\tx\ty\nянв. 2020\t1,5\t2\nфевр. 2020\t2,5\t3",
        "date | x | y\n2020-01 | 1.5 | 2\n2020-02 | 2.5 | 3",
        "date x y\n2020-01 1.5 2\n2020-02   2.5 3",
        "date      x    y\nJan 2020  1.5  2\nFeb 2020  2.5  3",
        "sep=;\ndate;x;y\n2020-01;1,5;2\n2020-02;2,5;3",
        '"x","y"\n"2020-01",1.5,2\n"2020-02",2.5,3',
        '"An open quote\ndate,x,y\n2020-01,1.5,2\n2020-02,2.5,3',
        "<html><table><tr><th rowspan=2>date<th colspan=2>All<tr><th>x<th>y"
        "<tr><td>2020-01<td>1,5<td>2<tr><td>2020-02<td>2,5<td>3</table>",
    ],
)
def test_separators(text):
    assert {s.name: s.values.tolist() for s in found(text).series} == {"x": [1.5, 2.5], "y": [2, 3]}


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["1 234,5", "1\u00a0234", "1\u202f234,5", "1'234.5"], [1234.5, 1234, 1234.5, 1234.5]),
        (["−1,5", "(1,5)", "1,5-", "– 1,5", "+1,5"], [-1.5, -1.5, -1.5, -1.5, 1.5]),
        (["4,1%", "4,1 %", "$4", "1,5E+02"], [4.1, 4.1, 4, 150]),
        (["103,322)", "103,3*", "103,3¹", "103,3 1),2)", "103,3 p"], [103.32, *[103.3] * 4]),
        (["1,234", "1,5"], [1.234, 1.5]),
        (["1,234", "0,987"], [1.234, 0.987]),
        (["1,234", "2,345.6"], [1234, 2345.6]),
        (["1.234", "2.345,6"], [1234, 2345.6]),
        (["1,012", "987"], [1012, 987]),
        (["1.012", "1"], [1.012, 1]),
        (["1", "#N/A", "…", "-", "х", ":", "..", "#ДЕЛ/0!", "NaN", "n/a", "2"], [1, 2]),
    ],
)
def test_numbers(cells, values):
    series = numbers(*cells)
    assert (series.values.tolist(), series.notes) == (values, ())


def test_a_mark_that_reads_both_ways_is_asked_about():
    with pytest.raises(Question, match=r"B2 holds 1,234.*--decimal"):
        numbers("1,234", "2,345")
    assert numbers("1,234", "2,345", decimal=".").values.tolist() == [1234, 2345]
    assert numbers("1,234", "2,345", decimal=",").values.tolist() == [1.234, 2.345]


@pytest.mark.parametrize(
    "cell", ["about 5", "inf", "1e999", "1e308", "01.май", "1,2,3", "1_0", "<0,1"]
)
def test_text_among_numbers_is_reported(cell):
    series = numbers("1", cell, "3")
    assert series.values.tolist() == [1, 3]
    assert f"B3 ({cell})" in str(series.notes[0])


def test_skipped_figures_are_reported():
    reading = found("date,x,y\n2020-01,1,5 t\n2020-02,2,6 t\n2020-13,3,7 t\n2020-04,4,8 t")
    assert [str(note) for note in reading.notes] == [
        "a.csv: columns C (y) hold text or codes, and were skipped.",
        "a.csv: figures without a period were skipped in rows 4.",
    ]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b" \n", "is empty"),
        (b"date,x\n", "no figures with periods"),
        (b"date,x\n2020-01,1,5\n2020-02,2\n", "line 2: there are more values than headings"),
        (b"%PDF-1.4 ...", "neither a spreadsheet nor text"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\0\1" + b"abc" * 20, "neither a spreadsheet nor text"),
        (b'{"a": 1}', "XML or JSON"),
        (b"PK\x03\x04 cut short", "damaged"),
        (b"\xd0\xcf\x11\xe0 cut short", "damaged"),
    ],
)
def test_what_is_no_table_is_refused(content, message, own_process):
    with pytest.raises(InputError, match=f"a.csv.*{message}"):
        read(File("a.csv", content))


def test_ranges_point_at_a_table_that_was_not_found():
    file = File("a.csv", b"n,t,x,y\n7,2001,1,2\n8,2004,3,4\n9,2009,5,6")
    assert survey(file).series == ()

    def at(periods, values):
        ranges = Ranges(sheet="a.csv", periods=periods, values=values)
        return read(file, Options(ranges=(ranges,))).series

    (y,) = at("B2:B", "$d$2:$d$3")
    assert (y.name, y.values.tolist(), str(y.values.index[1])) == ("y", [2, 4], "2004")
    for periods, values, message in (
        ("B2:B4", "nonsense", "not a range"),
        ("B2:B4", "Z2:Z4", "not a range"),
        ("B2:B4", "B2:D4", "must stand beside"),
        ("A2:A4", "C2:D4", "no periods with a year"),
        ("C1:D1", "C2:D4", "no periods with a year"),
    ):
        with pytest.raises(InputError, match=message):
            at(periods, values)


def test_ranges_across():
    file = File("a.csv", b"name,2001,2004,2009\nx,1,3,5\ny,2,4,6")
    ranges = Ranges(sheet="a.csv", periods="B1:1", values="B2:D")
    series = read(file, Options(ranges=(ranges,))).series
    assert {s.name: s.values.tolist() for s in series} == {"x": [1, 3, 5], "y": [2, 4, 6]}


def test_a_remembered_range_grows_with_next_months_file():
    file = File("a 2021-02.csv", b"t,x\n2001,1\n2004,3\n2009,5\n\n2010,7")
    ranges = Ranges(sheet="a 2021-01.csv", periods="A2:A3", values="B2:B3", grows=True)
    assert read(file, Options(ranges=(ranges,))).series[0].values.tolist() == [1, 3, 5]


def test_files_continue_a_series_unless_they_differ():
    def values(*texts):
        files = [File(f"{name}.csv", text.encode()) for name, text in zip("ab", texts, strict=True)]
        return {s.name: s.values.tolist() for s in read(files).series}

    old = "date,x\n2020-01,1\n2020-02,2"
    assert values(old, "date,x\n2020-02,2\n2020-03,3") == {"x": [1, 2, 3]}
    assert values(old, "date,x\n2020-02,9\n2020-03,3") == {"x · a": [1, 2], "x · b": [9, 3]}
    twice = found("date,x,x\n2020-01,1,1\n2020-02,2,2").series
    assert [s.name for s in twice] == ["x", "x (2)"]


def test_the_semicolons_of_a_recipe_do_not_split_a_series_table():
    recipe = "add: GDP (2016, bn); GDP (current, bn)"
    (row,) = read_table(File("t.csv", f'series,block,recipe\nSum,real,"{recipe}"\n'.encode()))
    assert row["recipe"] == recipe
