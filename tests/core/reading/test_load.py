import numpy as np
import pandas as pd
import pytest

from nowcast_core.messages import InputError
from nowcast_core.preparation.overview import in_use, published, standardised
from nowcast_core.reading import File, read
from nowcast_core.reading.load import assemble, load
from nowcast_core.reading.meaning.warning_signs import flags
from nowcast_core.reading.series_table import read_table, write_table
from nowcast_core.reading.update import follows, updated
from nowcast_ui.cli import execute
from nowcast_ui.resources import folder

US = folder("data") / "us" / "data.csv"
MONTHS = pd.period_range("2010-01", "2019-12", freq="M")
SMALL = File(
    "a.csv",
    b"date,GDP,Output,Prices\n2020-01,,1,5\n2020-02,,2,6\n2020-03,7,3,7\n"
    b"2020-04,,4,8\n2020-05,,,9\n2020-06,8,,10",
)


def table(text):
    return File("series.csv", text.encode())


def level(seed=0, seasonal=0.0):
    steps = np.random.default_rng(seed).normal(0.004, 0.01, len(MONTHS))
    pattern = seasonal * np.sin(MONTHS.month.to_numpy())
    return pd.Series(500 * np.exp(steps.cumsum() + pattern), MONTHS)


def notes(data):
    return " ".join(map(str, data.notes))


def test_the_demo_is_read_as_pandas_reads_it(us):
    frame = pd.read_csv(US, index_col=0)
    assert np.array_equal(us.values[: len(frame)], frame[list(us.names)], equal_nan=True)
    assert us.notes == ()


def test_the_demos_table_is_inferred_from_its_data(us):
    inferred = load(US)
    assert (inferred.target().series, inferred.target().form) == ("GDPC1", "level")
    for field, least in (
        ("frequency", 40),
        ("delay", 40),
        ("form", 38),
        ("seasonal", 38),
        ("block", 36),
    ):
        pairs = zip(us.table, inferred.table, strict=True)
        assert sum(getattr(a, field) == getattr(b, field) for a, b in pairs) >= least, field
    assert "'GDPC1' was taken as the target" in notes(inferred)


def test_forms_and_seasonality_from_values_alone():
    raw, smooth = level(1, seasonal=0.1), level(2)
    columns = {
        "a": (smooth, "level", False),
        "b": (raw, "level", True),
        "c": (100 * raw / raw.shift(12), "yoy100", False),
        "d": (100 * raw / raw.shift(1), "pop100", True),
        "e": (100 * smooth / smooth.shift(12) - 105, "yoy", False),
        "f": (100 * smooth / smooth.shift(1) - 100, "pop", False),
        "g": (raw.groupby(MONTHS.year).cumsum(), "ytd", True),
        "h": (smooth - 600, "rate", False),
    }
    for name, (values, *expected) in columns.items():
        row = load(values.rename(name)).table[0]
        assert [row.form, row.seasonal] == expected, name


@pytest.mark.parametrize(
    ("label", "centre", "form", "block"),
    [
        ("Выпуск, в % к соответствующему месяцу предыдущего года", 104, "yoy100", "real"),
        ("ИПЦ, к предыдущему месяцу", 101, "pop100", "prices"),
        ("Промышленность с начала года, %", 103, "ytd100", "real"),
        ("Ключевая ставка", 12, "rate", "financial"),
        ("Рівень безробіття", 9, "rate", "real"),
        ("m2_yoy", 12, "yoy", "monetary"),
        ("Output at constant 2015 prices, 2015=100", 104, "level", "real"),
        ("Manufacturing PMI", 51, "asis", "real"),
        ("Exchange rate", 450, "level", "financial"),
        ("GDP, change from preceding period at annual rates", 2, "saar", "real"),
        ("zzz", 450, "level", "real"),
    ],
)
def test_forms_and_blocks_from_labels(label, centre, form, block):
    values = pd.Series(centre + np.random.default_rng(0).normal(0, 1, 120), MONTHS, name=label)
    proposal = assemble(read(values).series)
    assert (proposal.data.table[0].form, proposal.data.table[0].block) == (form, block)
    assert proposal.reasons[label].keys() == {"form", "seasonal", "block", "delay"}


def test_a_small_seasonal_gdp_is_a_level_and_a_rate_ignores_its_title():
    gdp = level(4, seasonal=0.2)[2::3] / 50
    assert load(gdp.rename("GDP")).target().form == "level"
    text = b"Growth y/y\ndate,Output,Policy rate\n2020-01,2,5\n2020-02,3,5.5"
    assert [row.form for row in load(File("a.csv", text)).table] == ["yoy", "rate"]


def test_transform_codes_are_hints():
    text = b"sasdate,a,b,c\nTransform:,5,2,1\n12/1/1959,1,2,3\n1/1/1960,2,3,4\n2/1/1960,3,4,5\n,,,"
    assert [row.form for row in load(File("a.csv", text)).table] == ["level", "rate", "asis"]


def test_real_gdp_is_the_target_before_its_namesakes():
    quarters = pd.period_range("2010Q1", periods=20, freq="Q")
    names = ["Wages", "GDP deflator", "GDP, current prices", "Real GDP", "GDP per capita"]
    frame = pd.DataFrame(dict.fromkeys(names, np.arange(200.0, 220)), quarters)
    assert load(frame).target().series == "Real GDP"
    assert load(frame, target="Wages").target().series == "Wages"
    with pytest.raises(InputError, match="no series 'Oil'"):
        load(frame, target="Oil")


def test_inference_sees_nothing_after_the_as_of_month():
    calm, later = level(3), MONTHS.year >= 2014
    changed = calm.where(~later, level(3, seasonal=0.2))
    assert load(changed.rename("x")).table[0].seasonal
    cut = [load(one.rename("x"), as_of="2013-12").table for one in (calm, changed)]
    assert cut[0] == cut[1]


def test_delays_come_from_the_ragged_edge():
    assert [(r.frequency, r.delay) for r in load(SMALL).table] == [("Q", 1), ("M", 2), ("M", 0)]


def test_a_partial_table_is_completed():
    data = load(SMALL, table("Series;Form;Delay\noutput;yoy;\nGDP;;2"))
    assert [(r.series, r.block) for r in data.table] == [
        ("output", "real"),
        ("GDP", "target"),
        ("Prices", "prices"),
    ]
    assert (data.table[0].form, data.table[0].delay, data.table[1].delay) == ("yoy", 2, 2)


def test_a_table_with_blocks_chooses_the_series():
    data = load(SMALL, table("series,block\nGDP,Target\nOutput,mine\nOil,mine"))
    assert (data.blocks, data.info("Prices").block) == ({"mine": ("Output",)}, "")
    assert "not in the data: Oil" in notes(data)
    assert "left out: Prices" in notes(data)


def test_a_table_among_the_files_is_used():
    given = table("series,block,form\nGDP,target,yoy\nOutput,mine,rate")
    assert load([SMALL, given]).table == load(SMALL, given).table


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,block\nGDP,target", "not a series table"),
        ("series,blok\nGDP,target", "no column 'blok'. Rename it 'block'"),
        ("series,form\nGDP,growth", "line 2: 'form' cannot be 'growth'. Choose from level"),
        ("series,delay\nGDP,-1", "line 2: 'delay' cannot be '-1'"),
        ("series,seasonal\nGDP,maybe", "Choose from yes, no"),
        ("series,block\nOutput,constant", "name is taken"),
        ("series,form\nGDP,\nGDP,", "line 3: each row needs a series name of its own"),
        ("series,block\nGDP,target\nOutput,target", "several series as the target"),
        ("series,block\nGNP,target\nOutput,real", "lists 'GNP', which is not in the data"),
        ("series,frequency\nOutput,Q", "gives 'Output' the frequency Q"),
    ],
)
def test_a_faulty_table_is_explained(text, message):
    with pytest.raises(InputError, match=message):
        load(SMALL, table(text))


def test_a_written_table_reads_back(us):
    rows = [*us.table[:3], us.table[3].model_copy(update={"label": "=1+1; «Выпуск»", "block": ""})]
    text = write_table(rows)
    assert ",'=1+1" in text
    assert read_table(table(text)) == [row.model_dump() for row in rows]


def test_odd_series_load():
    frame = pd.DataFrame({"x": level(), "twin": level(), "flat": 5.0, "empty": np.nan})
    frame["short"] = frame["x"].tail(1)
    frame["gdp"] = frame["x"].groupby(MONTHS.asfreq("Q")).transform("mean")
    data = load(frame.to_timestamp())
    assert data.names == tuple(frame)
    assert (data.target().frequency, len(data.series("gdp"))) == ("Q", 40)
    assert "'empty' has no values" in notes(data)
    assert standardised(data, in_use(data)).iloc[-1].notna().tolist() == [True] * 3 + [False] * 3


def test_what_looks_wrong_is_flagged():
    x, year = level(), MONTHS.year
    frame = pd.DataFrame(
        {
            "fine": level(5, seasonal=0.2),
            "slump": x.where(MONTHS != "2015-04", x / 2),
            "zeros": x.where(MONTHS < "2019-10", 0),
            "rebased": x.where(year < 2016, x / 1.4),
            "stopped": x.where(year < 2018),
            "typo": x.where(MONTHS != "2015-04", x * 10),
        }
    )
    found = {name: str(messages[0]) for name, messages in flags(load(frame)).items()}
    assert found.keys() == {"zeros", "rebased", "stopped", "typo"}
    assert "zero from 2019-10" in found["zeros"]
    assert "in 2016-01. If its base" in found["rebased"]
    assert "last value is for 2017-12" in found["stopped"]
    assert "in 2015-04" in found["typo"]


def test_growth_as_a_fraction_is_flagged_in_any_series():
    growth = level().pct_change(12)
    data = load(pd.DataFrame({"sales y/y": growth, "output y/y": 100 * growth}))
    assert {name: "fraction" in str(found[0]) for name, found in flags(data).items()} == {
        "sales y/y": True
    }


def test_zeros_for_future_months_do_not_move_the_origin():
    frame = pd.DataFrame({"a": level(1), "b": level(2)})
    frame.loc["2019-08":] = 0
    data = load(frame)
    assert str(data.series("a").index[-1]) == "2019-07"
    assert "taken as not yet published" in notes(data)


def test_the_overview_agrees_with_pandas(us):
    cut, names = us.as_of("2019-11"), ["GDPC1", "INDPRO", "BUSINVx"]
    edge = published(cut, names, 3)
    assert edge.to_numpy().tolist() == [[True] * 3, [False, True, True], [False, True, False]]
    pace = np.log(cut.series("INDPRO")).diff(3)
    assert np.corrcoef(standardised(cut, names)["INDPRO"], pace.tail(18))[0, 1] == pytest.approx(1)


def test_an_update_keeps_the_table_and_the_series_that_it_lacks():
    frame = pd.DataFrame({"a": level(1), "b": level(2), "c": level(3)})
    old = load(
        frame.iloc[:-1], pd.DataFrame({"series": list("abc"), "block": "mine", "form": "rate"})
    )
    found = read(frame[["a", "b"]].rename(columns={"b": "bee"}).assign(cpi=level(4))).series
    proposal, renames = updated(old, found, [], {}, keep=True)
    assert renames == {"bee": "b"}
    assert proposal.data.table[:3] == old.table
    assert proposal.data.blocks["prices"] == ("cpi",)
    assert follows(old, proposal.data)
    assert not follows(proposal.data, old)
    assert not follows(old, load(frame * 2))
    assert "c" not in updated(old, found, [], {}, keep=False)[0].data.names


def test_the_read_command(tmp_path, capsys):
    file = tmp_path / "данные.csv"
    file.write_text("date;ВВП\n01/02/2020;1,5\n01/05/2020;2", "utf-8")
    assert execute(["read", str(file)]) == 2
    assert "--day-first" in capsys.readouterr().err
    assert execute(["read", str(file), "--day-first"]) == 0
    assert capsys.readouterr().out == (
        "series,frequency,period,value\nВВП,Q,2020Q1,1.5\nВВП,Q,2020Q2,2.0\n"
    )
    assert execute(["read", str(file), "--day-first", "--table"]) == 0
    assert read_table(table(capsys.readouterr().out))[0]["block"] == "target"
    assert execute(["read", str(tmp_path / "absent.csv")]) == 2
