import csv
import json

from playwright.sync_api import expect

from nowcast_core.explain.nowcast import nowcast
from nowcast_ui.language.i18n import percent


def test_the_nowcast_page_follows_each_control(app, us):
    page = app.open()
    expected = nowcast(us, calibrate=False).headline
    assert f"{percent(abs(expected.mean))} y/y in 2026 Q3" in app.finding
    fan = page.locator("#nowcast-fan")
    expect(fan).to_contain_text("calibrated on the model's past")

    rows = app.download(fan.get_by_role("button", name="Data")).decode("utf-8-sig").splitlines()
    now = next(row for row in csv.DictReader(rows) if row["Period"] == "2026Q3")
    assert abs(float(now["Central forecast"]) - expected.mean) < 1e-8
    assert app.download(fan.get_by_role("button", name="PNG")).startswith(b"\x89PNG")
    assert b"Real GDP" in app.download(fan.get_by_role("button", name="SVG"))
    fan.get_by_role("button", name="All history").click()
    expect(fan.locator(".xtick text").first).to_contain_text("19")
    assert fan.locator(".js-plotly-plot").evaluate("plot => plot.data.at(-1).y.length") > 150

    page.fill("#nowcast-threshold", f"{expected.mean:.4f}")
    expect(page.locator(".odds").first).to_have_text("50%")
    page.get_by_text("Staff judgement: the balance of risks").click()
    page.locator("#nowcast-skew [role=slider]").press("ArrowRight")
    expect(page.locator(".odds").first).to_have_text("45%")
    expect(fan).to_contain_text("Staff judgement")

    page.get_by_text("q/q annualised", exact=True).click()
    expect(page.locator(".finding")).to_contain_text("q/q annualised in 2026 Q3")
    page.locator("#nowcast-month [role=slider]").press("ArrowLeft")
    expect(page.locator(".finding")).to_contain_text("2026 Q2")
    expect(page.locator("#header-as_of")).to_have_value("Jun 2026")
    expect(fan).to_contain_text("Published later")

    page.get_by_role("button", name="Русский").click()
    expect(page.locator(".finding")).to_contain_text("2 кв. 2026")
    page.get_by_role("button", name="Последний месяц").click()
    expect(page.locator(".finding")).to_contain_text("3 кв. 2026")


def test_the_year_inflation_and_an_outside_forecast(app, us):
    page = app.open()
    year = nowcast(us).years[0]
    expect(page.locator("#nowcast-figures")).to_contain_text(f"2026{percent(year.mean)}")
    expect(page.locator("#nowcast-inflation-figure")).to_contain_text("Inflation in Jul 2027")

    page.get_by_text("Outside forecasts").click()
    page.fill("#outside-source", "A survey")
    app.select("#outside-period", "2026 Q4")
    page.fill("#outside-value", "1,25")
    page.click("#outside-add")
    expect(page.locator("#nowcast-fan .legend")).to_contain_text("A survey")
    page.get_by_role("button", name="Remove").click()
    expect(page.locator("#nowcast-details")).not_to_contain_text("A survey")

    app.select("#header-subject", "Inflation")
    expect(page.locator(".finding")).to_contain_text("We expect inflation of")


def test_choices_survive_a_change_of_page_and_belong_to_one_user(app, visitor, server):
    page = app.open("/contributions")
    app.select("#header-dataset", "Brazil")
    app.select("#header-model", "Naive")
    app.go("/")
    other = visitor(server.url).open("/nowhere")
    expect(other.locator("main")).to_contain_text("There is no page at this address")
    expect(other.locator("#header-dataset")).to_have_value("United States (demo)")
    assert page.input_value("#header-dataset") == "Brazil (demo)"
    assert page.input_value("#header-model").startswith("Naive")


def test_a_stale_tab_recovers_and_a_bad_choice_is_explained(app):
    stale = json.dumps({"dataset": "deleted", "other_specs": {"us": {"start": "2026-01"}}})
    app.page.add_init_script(f"localStorage['nowcast-choices'] ??= {json.dumps(stale)}")
    page = app.open()
    expect(page.locator(".notice")).to_contain_text("no longer here")
    expect(page.locator("#nowcast-answer .note-error")).to_be_visible()
    expect(page.locator(".js-plotly-plot")).to_have_count(0)


def test_a_lost_server_is_explained_and_an_upgraded_one_reloads_the_page(app):
    page, callbacks = app.open("/nowhere"), "**/_dash-update-component*"
    page.route(callbacks, lambda route: route.abort())
    page.get_by_text("Go to the nowcast").click()
    expect(page.get_by_text("The server is not answering")).to_be_visible()

    page.unroute(callbacks)
    page.route(callbacks, lambda route: route.fulfill(headers={"X-Nowcast-Build": "new"}), times=1)
    with page.expect_event("load"):
        page.click('.side a[href="/contributions"]')
    expect(page.get_by_text("The server is not answering")).to_be_hidden()
    app.problems.clear()
