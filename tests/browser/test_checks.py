import json

import pandas as pd
from playwright.sync_api import expect

from nowcast_core import Dataset
from nowcast_ui.workspace import Workspace


def spoilt(us):
    """GDP with seasons that its row denies, and a slipped decimal mark in the last payrolls."""
    data = us.as_of("2019-08")
    table = [data.info(name) for name in ("GDPC1", "INDPRO", "PAYEMS", "RETAILx", "FEDFUNDS")]
    series = {row.series: data.series(row.series)["2005":].copy() for row in table}
    series["GDPC1"] *= 1 + 0.02 * pd.Series(series["GDPC1"].index.quarter, series["GDPC1"].index)
    series["PAYEMS"].iloc[-1] /= 10
    return Dataset.from_series(series, table)


def opened(app, server, data, language=None):
    dataset = Workspace(server.workspace).data.create("Spoilt", data)
    saved = json.dumps({"dataset": dataset, "spec": {"model": "blocks"}})
    app.page.add_init_script(f"localStorage['nowcast-choices'] ??= {saved!r}")
    return app.open("/", language)


def test_each_remedy_is_one_click_and_a_verdict_can_be_undone(app, server, us):
    page = opened(app, server, spoilt(us))
    checks = page.locator(".checks > .check")
    expect(checks.filter(has_text="likely slip")).to_have_count(1)
    fan = page.locator("#nowcast-fan-chart").bounding_box()
    assert fan["y"] + fan["height"] <= page.viewport_size["height"]
    before = app.finding

    page.get_by_role("button", name="Adjust for seasons").click()
    expect(checks.filter(has_text="follow the seasons")).to_have_count(0)
    app.settle()
    assert app.finding != before

    page.get_by_role("button", name="Reject the value").first.click()
    expect(checks.filter(has_text="likely slip")).to_have_count(0)
    app.settle()
    page.locator(".checks summary").click()
    page.locator(".checks").get_by_role("button", name="Undo").click()
    expect(checks.filter(has_text="likely slip")).to_have_count(1)
