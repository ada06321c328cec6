import json
from datetime import date

import pandas as pd
from playwright.sync_api import expect

from nowcast_core.data.dataset import Dataset
from nowcast_core.evaluation.backtest import backtest
from nowcast_core.evaluation.measures import rmse
from nowcast_core.specification import Specification
from nowcast_ui.workspace import Workspace


def typical_error(data, spec, first, last, horizon=1, **options):
    rows = backtest(data, spec, first, last, fans=False, **options).forecasts
    rows = rows[rows["horizon"] == horizon].dropna(subset=["actual"])
    return f"typical error was {rmse(rows['actual'] - rows['mean']):.2f} pp"


def test_the_verdict_follows_the_controls(app, us):
    page, spec = app.open("/accuracy"), Specification(model="seasonal_naive")
    assert "beat the naive forecast" in app.finding
    expect(page.locator("#accuracy-league .strong")).to_contain_text("Combination")
    expect(page.locator("#accuracy-fans")).to_contain_text("In 90% band")

    app.select("#header-model", "Seasonal naive")
    assert "lost to the naive forecast" in app.finding
    app.select("#accuracy-first", "Jul 2020")
    app.select("#accuracy-last", "Dec 2020")
    expect(page.locator("#accuracy-answer")).to_contain_text("touch an exceptional period")
    page.get_by_role("switch", name="Score exceptional periods").click()
    app.select("#accuracy-horizon", "Next quarter")
    assert typical_error(us, spec, "2020-07", "2020-12", horizon=2) in app.finding

    page.click("#accuracy-all")
    expect(page.locator("#accuracy-league")).to_contain_text("Testing all models")
    page.get_by_role("button", name="Cancel").click()
    expect(page.locator("#accuracy-league")).to_contain_text("cancelled")
    assert app.download(page.locator("#accuracy-excel")).startswith(b"PK")


def test_true_vintages_are_scored_against_first_or_latest_outturns(app, server, us):
    def vintage(month):
        """Each quarter's last figure is first published 1% too high."""
        cut, names = us.as_of(str(month)), ("GDPC1", "INDPRO", "PAYEMS")
        series = {name: cut.series(name)["2012":].copy() for name in names}
        series["GDPC1"].iloc[-1] *= 1.01
        return Dataset.from_series(series, [cut.info(name) for name in names])

    months = pd.period_range("2024-01", periods=4, freq="3M")
    vintages = {date(month.year, month.month, 28): vintage(month) for month in months}
    store, (first, *later) = Workspace(server.workspace), vintages
    dataset = store.data.create("Dated vintages", vintages[first], date=first)
    for when in later:
        store.data.add_vintage(dataset, vintages[when], date=when)

    choices = json.dumps({"dataset": dataset, "spec": {"model": "ar"}})
    app.page.add_init_script(f"localStorage['nowcast-choices'] ??= '{choices}'")
    app.open("/accuracy")
    spec, findings = Specification(model="ar"), set()
    for outturn in ("first", "latest"):
        app.select("#accuracy-source", f"{outturn} outturns")
        assert typical_error(vintages, spec, "2024-01", "2024-10", outturn=outturn) in app.finding
        findings.add(app.finding)
    assert len(findings) == 2
