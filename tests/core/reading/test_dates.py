import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from nowcast_core.messages import InputError
from nowcast_core.reading import File, Options, Question, read
from nowcast_core.reading.dates import FIRST_YEAR, LAST_YEAR, parse_stamp

SPELLINGS = {
    (2005, 3, 1): "2005-03|2005M03|2005m3|2005/03|03.2005|Mar 2005|Mar-05|2005 MAR|March, 2005"
    "|март 2005 г.|мар.05|березень 2005 року|2005 жылғы наурыз|2005 ж. наурыз / март|март 20051)"
    "|2005-M03|за март 2005 года|март 2005 в % к февралю 2005|2005-03-31|2005-03-31T00:00:00Z"
    "|31.03.2005|3/31/2005|31 Mar 2005|March 31st, 2005|31-Mar-05|на 31.03.2005|31 марта 2005 г."
    "|2005-W12|2005 Mar (p)|März 2005|Mar 2005²|２００５-０３",
    (2000, 1, 1): "Jan-00|янв.00",
    (1999, 1, 1): "Jan-99",
    (
        2005,
        12,
        3,
    ): "2005Q4|2005-Q4|Q4 2005|4Q05|4Q2005|Q4-05|2005 q4|4 кв. 2005|IV квартал 2005 года"
    "|ІV кв. 2005 р.|2005 ж. IV тоқсан|4th quarter 2005|четвертый квартал 2005|2005T4|4-й кв. 2005"
    "|Oct-Dec 2005|октябрь-декабрь 2005|2005 Q4*|Oct to Dec 2005|Quarter 4 (Oct to Dec) 2005"
    "|2005 IV квартал1|IV квартал / IV quarter 2005",
    (2005, 6, 6): "I полугодие 2005 г.|1 півріччя 2005|2005H1|H1 2005|январь-июнь 2005|Jan–Jun 2005"
    "|2005 жылғы қаңтар-маусым|I-VI 2005|2005-S1",
    (
        2005,
        9,
        9,
    ): "9 месяцев 2005 года|9 мес. 2005|9M 2005|2005 ж. 9 ай|9 місяців 2005|I-III кв. 2005",
    (2005, 12, 12): "2005|2005 год|2005г.|20052)|2005 [YR2005]|2005*|январь-декабрь 2005|2005 рік"
    "|2005 год2|20051 г.",
}
NOT_PERIODS = (
    "M2|T1|Mayotte|2015=100|2005-2010|2005/2004|2005-13|13/13/2005|Q5 2005|2005M00|0000-01-01"
    "|2010 prices|3-month bill|01.май|Год|total||²|9999|2005-W60|2005-03-00|Q0-Q4"
)


@pytest.mark.parametrize("expected", SPELLINGS)
def test_spellings(expected):
    texts = SPELLINGS[expected].split("|")
    assert [t for t in texts if (parse_stamp(t) or ())[:3] != expected] == []


def test_other_text_is_no_period():
    assert [text for text in NOT_PERIODS.split("|") if parse_stamp(text)] == []


@settings(max_examples=300, derandomize=True, deadline=None)
@given(st.lists(st.sampled_from([*"0129 -./)QMH²٣", "2005", "кв", "май", "IV", "13", "W"])))
def test_a_period_is_always_a_real_one(parts):
    stamp = parse_stamp("".join(parts))
    assert not stamp or 1 <= stamp.month <= 12
    assert not stamp or stamp.year == 0 or FIRST_YEAR <= stamp.year <= LAST_YEAR


def column(dates, **options):
    rows = [f"{date};{index}" for index, date in enumerate(dates.split(), 1)]
    return read(File("a.csv", "\n".join([";x", *rows]).encode()), Options(**options)).series[0]


@pytest.mark.parametrize(
    ("dates", "first", "last"),
    [
        ("11/1/2020 12/1/2020 1/1/2021", "2020-11", "2021-01"),
        ("1/11/2020 1/12/2020 1/1/2021", "2020-11", "2021-01"),
        ("01.02.2020 01.03.2020 01.04.2020", "2020-02", "2020-04"),
        ("1/31/20 2/29/20 3/31/20", "2020-01", "2020-03"),
        ("2020-07-01 2020-10-01 2021-01-01", "2020Q3", "2021Q1"),
        ("2018-12-31 2019-12-31 2020-12-31", "2018", "2020"),
        ("2020-12 2021-01", "2020-12", "2021-01"),
        ("2020-03 2020-04", "2020-03", "2020-04"),
        ("44136 44166 44197", "2020-11", "2021-01"),
        ("202011 202012 202101", "2020-11", "2021-01"),
        ("20201130 20201231 20210131", "2020-11", "2021-01"),
        ("20203 20204 20211", "2020Q3", "2021Q1"),
        ("2020.09 2020.1 2020.11 2020.12", "2020-09", "2020-12"),
        ("2020.5 2020.75 2021 2021.25", "2020Q3", "2021Q2"),
        ("2020:3 2020:4 2021:1", "2020Q3", "2021Q1"),
        ("11.2020 12.2020 01.2021", "2020-11", "2021-01"),
        ("2018 2019 20201 2021", "2018", "2021"),
    ],
)
def test_a_column_settles_its_dates(dates, first, last):
    values = column(dates).values
    assert (str(values.index[0]), str(values.index[-1])) == (first, last)
    assert len(values) == len(dates.split())


def test_dates_that_read_both_ways_are_asked_about():
    dates = "01/02/2020 01/03/2020 01/04/2020"
    with pytest.raises(Question, match=r"01/02/2020 in A2.*--day-first"):
        column(dates)
    assert column(dates, day_first=True).values.tolist() == [1, 2, 3]
    assert column(dates, day_first=False).values.tolist() == [2]


def test_dates_of_both_orders_are_refused():
    with pytest.raises(InputError, match="A2 has the day first, and that in A4 the month"):
        column("31/01/2020 01/02/2020 03/31/2020")


def test_fiscal_years_are_not_taken_for_months():
    found = column("2005-06 2006-07 2007-08 2008-09")
    assert list(map(str, found.values.index)) == ["2005", "2006", "2007", "2008"]


@pytest.mark.parametrize(
    ("dates", "means", "unfinished"),
    [
        ("2021-01-18 2021-01-25 2021-02-01 2021-02-08", [1.5, 3.5], True),
        ("2021-01-18 2021-01-25 2021-02-15 2021-02-22", [1.5, 3.5], False),
        ("2021-02-19 2021-02-22 2021-02-23 2021-02-24 2021-02-25", [3], True),
        ("2021-02-19 2021-02-22 2021-02-23 2021-02-24 2021-02-25 2021-02-26", [3.5], False),
    ],
)
def test_days_and_weeks_are_averaged_and_an_unfinished_month_is_marked(dates, means, unfinished):
    found = column(dates)
    assert (found.frequency, found.values.tolist()) == ("M", means)
    assert any("2021-02 is unfinished" in str(note) for note in found.notes) == unfinished


def test_a_period_with_two_values_is_flagged():
    found = column("2020-01 2020-02 2020-02 2020-03")
    assert found.values.tolist() == [1, 3, 4]
    assert "two values for 2020-02 (2; 3)" in str(found.notes[0])
