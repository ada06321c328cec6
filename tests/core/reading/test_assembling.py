import datetime

import numpy as np
import pandas as pd
import pytest

from nowcast_core.data.periods import period_label
from nowcast_core.reading import File, Found, Options, dated_files, read
from nowcast_core.reading.dated_files import from_editions, read_dated, read_folder
from nowcast_core.reading.findings import Edition
from nowcast_core.reading.load import assemble, load
from nowcast_core.reading.update import updated

MONTHS = pd.period_range("2005-01", "2021-08", freq="M")
QUARTERS = pd.period_range("2005Q1", "2021Q2", freq="Q")


def level(seed, index=MONTHS):
    steps = np.random.default_rng(seed).normal(0.004, 0.012, len(index))
    return pd.Series(500 * np.exp(steps.cumsum()), index)


def files(*tables):
    return [
        File(f"{number}.csv", pd.DataFrame(table).rename_axis("date").to_csv().encode())
        for number, table in enumerate(tables)
    ]


SECTORS = {f"Sector {letter}": level(seed) for seed, letter in enumerate("ABCDEF")}
GDP = level(9, QUARTERS)
UNADJUSTED = GDP * np.array([0.9, 1, 1.04, 1.06])[QUARTERS.quarter - 1]


def in_use(data):
    return [row.series for row in data.table if row.block]


def test_an_indicator_in_three_forms_is_one_series():
    table = {}
    for name, values in list(SECTORS.items())[:2]:
        total = values.groupby(MONTHS.year).cumsum()
        table[f"{name}, index y/y"] = (100 * values / values.shift(12)).round(1)
        table[f"{name}, index m/m"] = (100 * values / values.shift(1)).round(1)
        table[f"{name}, index year to date y/y"] = (100 * total / total.shift(12)).round(1)
    table |= {"x1": SECTORS["Sector C"], "x2, % y/y": 100 * SECTORS["Sector C"].pct_change(12)}
    table |= {
        "Sales (food)": SECTORS["Sector D"],
        "Sales (other)": SECTORS["Sector D"] + level(7) / 5,
    }
    data = load(files(table))
    kept = ["Sector A, index m/m", "Sector B, index m/m", "x1", "Sales (food)", "Sales (other)"]
    assert in_use(data) == kept
    stated = pd.DataFrame({"series": list(table), "block": "real"})
    assert in_use(load(files(table), stated)) == list(table)


VERSIONS = {
    "GDP (at current prices)": UNADJUSTED * level(8, QUARTERS) / 100,
    "GDP (constant 2008 prices)": 0.6 * UNADJUSTED[:"2011Q4"],
    "GDP (constant 2016 prices)": UNADJUSTED["2011Q1":],
    "GDP (constant 2016 prices, seasonally adjusted)": (GDP * level(6, QUARTERS) ** 0.2)["2011Q1":],
    "GDP volume, index y/y": (100 * UNADJUSTED / UNADJUSTED.shift(4)).round(1),
}


def test_the_target_is_the_headline_linked_across_its_bases():
    data = load(files(SECTORS, VERSIONS))
    assert in_use(data) == [*SECTORS, "GDP (constant 2016 prices)"]
    np.testing.assert_allclose(data.series(data.target().series), UNADJUSTED)
    named = load(files(SECTORS, VERSIONS), target="GDP volume, index y/y")
    assert in_use(named) == [*SECTORS, "GDP volume, index y/y"]


def test_a_version_with_a_recent_gap_is_not_the_target():
    name = "GDP (constant 2016 prices)"
    gapped = VERSIONS | {name: VERSIONS[name].drop(QUARTERS[-6:-2])}
    assert load(files(SECTORS, gapped)).target().series == "GDP volume, index y/y"


def test_a_new_base_in_a_later_vintage_takes_over():
    before, after = "GDP (constant 2008 prices)", "GDP (constant 2016 prices)"
    old = load(files(SECTORS, {before: VERSIONS[before]}))
    new = updated(old, read(files({after: VERSIONS[after]})).series, [], {}, keep=True)[0].data
    assert new.target().series == after
    assert not new.info(before).block
    assert str(new.series(after).index[0]) == "2005Q1"


YEAR = pd.period_range("2005-01", "2021-12", freq="M")
WEEKDAYS = pd.Series([np.busday_count(str(m), str(m + 1)) for m in YEAR], YEAR)


@pytest.mark.parametrize(
    "ahead",
    [WEEKDAYS, WEEKDAYS[:"2021-09"], level(5, YEAR), level(5, YEAR.asfreq("Q").unique()[:-1])],
)
def test_a_series_known_in_advance_does_not_set_the_month(ahead):
    data = load(files(SECTORS, {"GDP": GDP}, {"Ahead": ahead}))
    assert period_label(data.origin) == "2021-08"
    assert {data.info(name).delay for name in SECTORS} == {0}
    assert data.published("Ahead").index[-1] == ahead.index[-1]


def test_a_prompt_series_does_set_the_month():
    data = load(files({name: one[:"2021-05"] for name, one in SECTORS.items()}, {"FX": level(5)}))
    assert (period_label(data.origin), data.info("Sector A").delay) == ("2021-08", 3)


def test_an_event_is_neither_cut_nor_the_edge():
    strikes = pd.Series(YEAR.isin([YEAR[40], YEAR[-2]]).astype(float), YEAR)
    table = pd.DataFrame({"series": ["Strike"], "form": ["event"]})
    data = load(files(SECTORS, {"Strike": strikes}), table)
    assert period_label(data.origin) == "2021-08"
    assert data.as_of("2019-03").series("Strike")["2021-11"] == 1


def test_an_inferred_delay_is_never_shorter_than_the_file_shows():
    data = load(files(SECTORS, {"GDP": GDP[:"2021Q1"]}, {"Late": level(5)[:"2020-12"]}))
    assert (data.info("GDP").delay, data.info("Late").delay) == (3, 8)


@pytest.mark.parametrize("style", [{}, {"sep": ";", "decimal": ","}])
def test_vintages_of_one_layout_read_as_each_does_alone(style, monkeypatch):
    frame = pd.DataFrame(SECTORS | {"GDP": GDP.set_axis(QUARTERS.asfreq("M"))}).round(3)
    frames = {f"2021-0{month}.csv": frame[: f"2021-0{month}"] + month for month in range(3, 9)}
    frames["2021-04.csv"] = frames["2021-04.csv"].assign(**{"Sector B": np.nan})
    frames["2021-05.csv"] = frames["2021-05.csv"].astype(object).mask(frame.isna(), "n/a")
    dated = {name: File(name, one.to_csv(**style).encode()) for name, one in frames.items()}
    in_full = []
    monkeypatch.setattr(dated_files, "read", lambda *given: in_full.append(1) or read(*given))
    for data, file in zip(read_dated(dated).values(), dated.values(), strict=True):
        alone = load(file)
        assert data.names == alone.names
        np.testing.assert_array_equal(data.values, alone.values)
    assert len(in_full) == 2


def test_a_matrix_of_vintages_gives_what_was_known_on_each_date():
    editions = tuple(
        Edition(f"v{q}", datetime.date(2020, 3 * q + 2, 15), GDP[: f"2020Q{q}"] + q) for q in (1, 2)
    )
    found = [
        Found(name="v2", label="GDP", frequency="Q", values=editions[-1].values, vintages=editions),
        Found(name="Sales", label="", frequency="M", values=level(1)[:"2020-07"]),
    ]
    first, _ = from_editions(assemble(found)).values()
    np.testing.assert_array_equal(first.series("v2"), editions[0].values)
    assert str(first.series("Sales").index[-1]) == "2020-04"
    np.testing.assert_array_equal(
        assemble(found, target="v1").data.series("v1"), editions[0].values
    )


def test_the_table_beside_a_matrix_is_read_in_the_given_encoding(tmp_path):
    matrix = {"X21Q1": GDP[:"2020Q4"], "X21Q2": GDP[:"2021Q1"]}
    (tmp_path / "matrix.csv").write_bytes(files(matrix)[0].content)
    (tmp_path / "series.csv").write_text("series,label\nX21Q2,ΑΕΠ", "cp1253")
    vintages = read_folder(tmp_path, options=Options(encoding="cp1253"))
    assert [data.target().label for data in vintages.values()] == ["ΑΕΠ", "ΑΕΠ"]
