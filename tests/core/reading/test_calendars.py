"""Periods of other calendars and scripts, fiscal years, and vintages. Cells are divided by |."""

import datetime

import pandas as pd
import pytest

from nowcast_core.reading import File, Options, Question, read
from nowcast_core.reading.dates import parse_stamp

QUARTERS = {"2019Q2": 1.5, "2019Q3": 2.5, "2019Q4": 3.5, "2020Q1": 4.5, "2020Q2": 5.5}


def reading_of(text, encoding="utf-8", **options):
    return read(File("file.csv", text.replace("|", ";").encode(encoding)), Options(**options))


def values(text, **options):
    (series,) = reading_of(text, **options).series
    return {str(period): value for period, value in series.values.items()}


def down(periods):
    rows = zip(periods.split(","), QUARTERS.values(), strict=True)
    return "|" * periods.split(",")[0].count("|") + "|x" + "".join(f"\n{p}|{v}" for p, v in rows)


def across(periods):
    rows = [line.split("|") for line in down(periods).split("\n")]
    return "\n".join(map("|".join, zip(*rows, strict=True)))


@pytest.mark.parametrize(
    ("texts", "period"),
    [
        (
            "2021年3月|2021年03月份|令和3年3月|民國110年3月|2021년 3월|2021年3月31日|2021年三月",
            (2021, 3, 1),
        ),
        ("2021年12月|2021年十二月|２０２１年１２月末", (2021, 12, 1)),
        ("2021年第2季度|2021年二季度|2021年4～6月期|2021/ 4- 6.|2021년 2분기", (2021, 6, 3)),
        ("2021年1-9月|2021年前三季度|2021年第1-3季度", (2021, 9, 9)),
        ("2021年|令和3年", (2021, 12, 12)),
    ],
)
def test_eastern_periods(texts, period):
    for text in texts.split("|"):
        assert (parse_stamp(text) or ())[:3] == period, text


def test_words_with_the_signs_of_periods_are_no_periods():
    texts = ["当月同比", "上年同月=100", "3个月", "10年期国债", "1-5", "2015-2020", "FYI", "年度"]
    assert [text for text in texts if parse_stamp(text)] == []


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        ("cp932", "預金の残高／前年比"),
        ("euc_jp", "預金の残高／前年比"),
        ("gb18030", "工业增加值当月同比"),
        ("cp950", "工業生產指數"),
        ("cp949", "산업생산지수"),
        ("cp1251", "ВВП и ИПЦ"),
        ("cp1251", "Выпуск"),
        ("cp1252", "Größe été"),
    ],
)
def test_code_pages(encoding, name):
    (series,) = reading_of(f"date|{name}\n2020-01|1\n2020-02|2", encoding).series
    assert series.name == name


@pytest.mark.parametrize("layout", [down, across])
@pytest.mark.parametrize(
    "periods",
    [
        "2019/ 4- 6.,7- 9.,10-12.,2020/ 1- 3.,4- 6.",
        "2019年4-6月,7-9月,10-12月,2020年1-3月,4-6月",
        "2019-20|Apr-Jun,|Jul-Sep,|Oct-Dec,|Jan-Mar,2020-21|Apr-Jun",
    ],
)
def test_quarters_as_ranges_of_months(layout, periods):
    assert values(layout(periods)) == QUARTERS


@pytest.mark.parametrize("layout", [down, across])
@pytest.mark.parametrize(
    "periods",
    [
        "2019-20 Q1,2019-20 Q2,2019-20 Q3,2019-20 Q4,2020-21 Q1",
        "Q1 FY20,Q2 FY20,Q3FY20,4QFY20,FY2021 Q1",
        "2019/2020|Q1,|Q2,|Q3,|Q4,2020/2021|Q1",
        "2019年度|第1四半期,|第2四半期,|第3四半期,|第4四半期,2020年度|第1四半期",
    ],
)
def test_numbered_fiscal_quarters_need_the_years_first_month(layout, periods):
    with pytest.raises(Question, match="--fiscal-start") as asked:
        values(layout(periods))
    assert asked.value.option == "fiscal_start"
    assert values(layout(periods), fiscal_start=4) == QUARTERS
    assert next(iter(values(layout(periods), fiscal_start=10))) == "2019Q4"


def test_a_short_run_of_fiscal_quarters():
    assert values("Year|Quarter|x\n2019-20|Q3|3.5\n2019-20|Q4|4.5", fiscal_start=4) == {
        "2019Q4": 3.5,
        "2020Q1": 4.5,
    }
    early = values(across("2009-10|Q1,|Q2,|Q3,|Q4,2010-11|Q1"), fiscal_start=7)
    assert list(early) == ["2009Q3", "2009Q4", "2010Q1", "2010Q2", "2010Q3"]


def test_classes_beside_whole_dates_are_no_ranges_of_months():
    rows = "".join(f"\n2020-0{month}|{term}|1.5" for month in (1, 2, 3) for term in ("1-3", "4-6"))
    assert [one.name for one in reading_of("date|term|value" + rows).series] == ["1-3", "4-6"]


def test_a_column_headed_fiscal_year():
    text = "Fiscal year|Quarter|x\n2020|1|1.5\n2020|2|2.5\n2020|3|3.5\n2020|4|4.5\n2021|1|5.5"
    assert values(text, fiscal_start=4) == QUARTERS


def test_named_months_show_where_a_fiscal_year_begins():
    grid = "|Nov|Dec|Jan|Jun\n2010-11|1|2|3|4.5\n2011-12|5|6|7|8.5\n2012-13|9|||"
    months = "2010-11 2010-12 2011-01 2011-06 2011-11 2011-12 2012-01 2012-06 2012-11"
    assert list(values(grid)) == months.split()


def test_fiscal_years_give_way_to_calendar_years():
    assert values("|2018|2019|2020|2019-2020\nx|1.5|2.5|3.5|3") == {
        "2018": 1.5,
        "2019": 2.5,
        "2020": 3.5,
    }


@pytest.mark.parametrize(
    "heading", ["IDX{m:02d}2021", "X2021.{m:02d}", "v_2021M{m}", "p2021{m:02d}"]
)
def test_periods_inside_codes(heading):
    head = "|".join(heading.format(m=month) for month in range(1, 5))
    got = values(f"ITEM|WEIGHT|{head}\nAll|100|1.5|2.5|3.5|4.5")
    assert got == {"2021-01": 1.5, "2021-02": 2.5, "2021-03": 3.5, "2021-04": 4.5}


@pytest.mark.parametrize(
    "bounds", ["From|2020|To|2021", "From:|2020-01|To:|2021-02", "с|2020|по|2021"]
)
def test_a_row_of_bounds_dates_nothing(bounds):
    assert values(f"{bounds}\n|2020|2021\nx|1.5|2.5") == {"2020": 1.5, "2021": 2.5}
    grid = values(f"x\n{bounds}\n|2020|2021\nJan|1.5|3.5\nFeb|2.5|4.5")
    assert grid == {"2020-01": 1.5, "2020-02": 2.5, "2021-01": 3.5, "2021-02": 4.5}


@pytest.mark.parametrize(
    ("headings", "first"),
    [
        ("GDP20Q1|GDP20Q2|GDP20Q3", (2020, 3, 31)),
        ("GDP_20200130|GDP_20200429|GDP_20200730", (2020, 1, 30)),
        ("2020M2|2020M5|2020M8", (2020, 2, 29)),
    ],
)
def test_a_matrix_of_vintages_is_one_series(headings, first):
    rows = "\n2019:Q2|1|1|1\n2019:Q3|2|2.5|2.5\n2019:Q4|3|3|3.5\n2020:Q1||4|4.5\n2020:Q2|||5"
    (series,) = reading_of(f"DATE|{headings}{rows}").series
    assert series.values.tolist() == [1, 2.5, 3.5, 4.5, 5]
    assert [one.heading for one in series.vintages] == headings.split("|")
    assert series.vintages[0].date == datetime.date(*first)
    assert series.vintages[0].values.tolist() == [1, 2, 3]


def test_vintages_down_the_side():
    rows = "\n2020-01-30|1|2||\n2020-04-29|1|2.5|3|\n2020-07-30|1|2.5|3.5|4"
    (series,) = reading_of("Vintage|2019Q3|2019Q4|2020Q1|2020Q2" + rows).series
    assert (len(series.vintages), series.values.tolist()) == (3, [1, 2.5, 3.5, 4])


def test_forecasts_and_bases_are_no_vintages():
    for headings in ("F19Q1|F19Q2", "GDP2015|GDP2020"):
        assert len(reading_of(f"date|{headings}\n2019Q2|1|1\n2019Q3|2|2\n2019Q4|3|4").series) == 2


@pytest.mark.parametrize(("end", "last"), [("2024-10-02", "2024-09"), ("2024-10-16", "2024-10")])
def test_a_month_that_has_barely_begun_is_left_out(end, last):
    days = pd.bdate_range("2024-08-01", end)
    (series,) = read(pd.Series(100.0, days, name="Payments")).series
    assert str(series.values.index[-1]) == last
    assert "2024-10" in str(series.notes[-1])


def test_a_dash_is_zero_among_small_changes_that_are_never_zero():
    def dashed(figures, **options):
        months = pd.period_range("2020-01", periods=len(figures.split()), freq="M")
        rows = "".join(f"\n{m}|{v}" for m, v in zip(months, figures.split(), strict=True))
        (series,) = reading_of("date|x" + rows, **options).series
        return len(series.values), "".join(map(str, series.notes))

    changes = "+0.3 - +0.2 -0.1 - +0.1 +0.2 +0.3 -0.1 -"
    assert dashed(changes)[0] == 9
    assert "taken as zero" in dashed(changes)[1]
    assert dashed(changes, dash="missing") == (7, "")
    assert "--dash zero" in dashed(changes.replace("+0.1", "0.0"))[1]
    assert dashed("101 - 103 104") == (3, "")
    assert dashed("1 - - 1", dash="zero")[0] == 4
