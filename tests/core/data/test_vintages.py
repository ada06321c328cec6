import datetime

import numpy as np
import pandas as pd
import pytest

from nowcast_core.data.dataset import Dataset
from nowcast_core.data.series import SeriesInfo
from nowcast_core.data.vintages import Value, align, compare
from nowcast_core.messages import InputError
from nowcast_core.reading.dated_files import date_in_name, read_folder


def monthly(values, start="2020-01", freq="M"):
    return pd.Series(values, pd.period_range(start, periods=len(values), freq=freq), dtype=float)


def data(**series):
    rows = [
        SeriesInfo(series=name, block="real", frequency=one.index.freqstr[0])
        for name, one in series.items()
    ]
    return Dataset.from_series(series, rows)


def test_new_revised_and_withdrawn_values_are_told_apart():
    old = data(a=monthly([1, 2, 3]), q=monthly([5, 6], "2020Q1", "Q"))
    new = data(a=monthly([0, np.nan, 2.5, 3, 4], "2019-12"), q=monthly([5, 6, 7], "2020Q1", "Q"))
    changes = compare(old, new)
    assert changes.new == (
        Value("a", "2019-12", None, 0),
        Value("a", "2020-04", None, 4),
        Value("q", "2020Q3", None, 7),
    )
    assert changes.revised == (Value("a", "2020-02", 2, 2.5),)
    assert changes.withdrawn == (Value("a", "2020-01", 1, None),)
    assert not compare(new, new)


@pytest.mark.parametrize("seed", range(5))
def test_the_changes_turn_the_old_vintage_into_the_new(seed):
    rng = np.random.default_rng(seed)
    old, new = (
        data(**{n: monthly(rng.choice([1, 2, np.nan], 30), start) for n in "abc"})
        for start in ("2019-05", "2020-02")
    )

    def cells(one):
        return {(n, str(p)): v for n in one.names for p, v in one.series(n).dropna().items()}

    changes = compare(old, new)
    edits = {v[:2]: v.new for v in changes.new + changes.revised + changes.withdrawn}
    assert {k: v for k, v in (cells(old) | edits).items() if v is not None} == cells(new)


def test_series_appear_vanish_and_are_renamed():
    path = np.arange(20.0)
    old = data(output=monthly(path), gone=monthly(-path), **{"Retail sales": monthly(path**2)})
    revised = np.append(path[:-2], [30, 31, 32])
    new = data(ip=monthly(revised), fresh=monthly(path + 0.5), retail_sales=monthly(path + 99))
    changes = compare(old, new)
    assert changes.renamed == {"ip": "output", "retail_sales": "Retail sales"}
    assert (changes.appeared, changes.vanished) == (("fresh",), ("gone",))
    assert Value("output", "2021-09", None, 32) in changes.new
    assert compare(old, new, renames={}).vanished == old.names


def test_a_doubtful_rename_is_not_guessed():
    path = monthly(np.arange(20))
    assert not compare(data(a=path), data(b=path, c=path)).renamed
    assert not compare(data(a=path * 0), data(b=path * 0)).renamed


def test_aligning_keeps_the_table_and_the_target():
    table = [SeriesInfo(series="gdp", block="target"), SeriesInfo(series="a", form="rate", delay=2)]
    rows = [SeriesInfo(series="z", block="target"), SeriesInfo(series="b"), *table[:1]]
    new = Dataset.from_series({row.series: monthly([1, 2]) for row in rows}, rows)
    assert align(new, table, {"b": "a"}).table == (*table, SeriesInfo(series="z"))


def test_a_series_at_another_frequency_is_kept_apart():
    new = data(a=monthly([1, 2], "2020Q1", "Q"))
    aligned = align(new, [SeriesInfo(series="a", block="real")], {})
    assert [(row.series, row.block) for row in aligned.table] == [("a (Q)", "")]
    assert "another frequency" in str(aligned.notes[0])


@pytest.mark.parametrize(
    ("name", "date"),
    [
        ("2016-06-29.xls", "2016-06-29"),
        ("us_20160629_final.csv", "2016-06-29"),
        ("данные 29.06.2016.xlsx", "2016-06-29"),
        ("2016_06_29_v2.csv", "2016-06-29"),
        ("fred-md 2016-02.csv", "2016-02-29"),
        ("FRED-MD_2016m06.csv", "2016-06-30"),
        ("2016-02-30.csv", None),
        ("2016-13.csv", None),
        ("data.csv", None),
    ],
)
def test_dates_in_file_names(name, date):
    assert date_in_name(name) == (date and datetime.date.fromisoformat(date))


def test_a_folder_becomes_vintages_under_one_table(tmp_path):
    values = 100 + np.random.default_rng(0).normal(size=(40, 2)).cumsum(axis=0).round(2)
    frame = pd.DataFrame(values, pd.period_range("2020-01", periods=40, freq="M"), ["ip", "cpi"])
    frame[:-1].rename(columns={"ip": "output"}).to_csv(tmp_path / "2023-04-15.csv")
    frame.to_csv(tmp_path / "2023-05-15.csv")
    (tmp_path / "series.csv").write_text("series,block,form\nip,real,rate\ncpi,target,level\n")
    (tmp_path / "~$2023-05-15.xlsx").write_bytes(b"lock")
    (tmp_path / "README.md").write_text("notes")
    (first, old), (_, new) = read_folder(tmp_path).items()
    assert first == datetime.date(2023, 4, 15)
    assert old.table == new.table
    assert [value.period for value in compare(old, new).new] == ["2023-04", "2023-04"]

    frame.to_csv(tmp_path / "latest.csv")
    with pytest.raises(InputError, match=r"latest\.csv has no date"):
        read_folder(tmp_path)
