import re

import pytest
from playwright.sync_api import expect

from nowcast_core.explain.what_if import outlook
from nowcast_core.specification import Specification
from nowcast_ui.language.i18n import percent

QUICK = """localStorage['nowcast-choices'] ??= '{"spec": {"model": "blocks"}}'"""


def lag(page, block):
    return page.get_by_role("radiogroup", name=f"{block}: Lag")


def file(text):
    return {"name": "mine.toml", "mimeType": "text/plain", "buffer": text}


def test_a_lag_changes_the_nowcast_and_its_score_against_the_baseline(app, us):
    page = app.open("/model")
    finding, figures = page.locator(".finding"), page.locator(".model-figures .stat-value")
    assert "as in the baseline" in app.finding
    for part in ("#model-controls", "#model-graph"):
        expect(page.locator(part)).to_be_in_viewport(ratio=1)

    # The first answer is held back until the second has been drawn, and must not replace it.
    held = []

    def hold_first(route):
        first = "model-answer" in route.request.post_data and not held
        held.append(route) if first else route.continue_()

    page.route("**/_dash-update-component*", hold_first)
    with page.expect_request(lambda request: "model-answer" in (request.post_data or "")):
        lag(page, "Real activity").get_by_text("3").click()
    # Its chart has not waited for it.
    drawn = page.locator("#model-graph .js-plotly-plot").evaluate("plot => plot.data.at(-1).y")
    assert drawn[1] == pytest.approx(outlook(us, Specification().with_block("real", lag=3)).mean)
    expect(lag(page, "Real activity").get_by_role("radio", name="3")).to_be_checked()
    lag(page, "Real activity").get_by_text("1").click()
    expect(page.locator(".detail")).to_have_text("Real activity: lag 0 → 1")
    held[0].continue_()
    app.settle()
    spec = Specification().with_block("real", lag=1)
    means = [outlook(us, one).mean for one in (spec, spec.changed(model="blocks"))]
    assert figures.all_inner_texts()[:2] == [percent(mean, 2) for mean in means]
    expect(page.locator("#model-scores")).to_contain_text(re.compile("(worse|better) than"))

    page.get_by_role("button", name="Make this the baseline").click()
    expect(finding).to_contain_text("as in the baseline")
    lag(page, "Prices").get_by_role("radio", name="0").press("ArrowRight")
    expect(page.locator(".detail")).to_have_text("Prices: lag 0 → 1")
    page.get_by_role("button", name="Back to the baseline").click()
    expect(lag(page, "Prices").get_by_role("radio", name="0")).to_be_checked()
    expect(finding).to_contain_text(f"{percent(means[0], 2)} y/y, as in the baseline")

    # A lag is kept although the page is left before its chart comes.
    app.go("/history")
    app.go("/model")
    page.route("**/model/chart", lambda route: held.append(route))
    with page.expect_request("**/model/chart"):
        lag(page, "Prices").get_by_text("2").click()
    page.go_back()
    app.settle()
    held[-1].continue_()
    app.go("/model")
    expect(page.locator(".detail")).to_have_text("Prices: lag 0 → 2")


def test_a_specification_is_saved_exported_and_imported(app, us):
    app.page.add_init_script(QUICK)
    page = app.open("/model")
    page.get_by_role("tab", name="Blocks and series").click()
    page.fill("#model-block-name", "Рынок труда <b>.")
    page.click("#model-block-new")
    app.select('.model-members input[aria-label^="Рынок"]', "Nonfarm payrolls")
    lag(page, "Рынок труда <b>.").get_by_text("2").click()
    expect(page.locator(".detail")).to_contain_text("Рынок труда <b>.: series added 1, lag 0 → 2")
    shown = app.finding

    page.get_by_role("tab", name="Save, export, import").click()
    page.fill("#model-name", "With labour")
    page.click("#model-save")
    exported = app.download(page.get_by_role("button", name="Export: With labour"))
    assert percent(outlook(us, Specification.from_toml(exported)).mean, 2) in shown

    page.set_input_files("#model-import input", file(b"[blocks.real]\nlag = 9"))
    expect(page.locator(".notice-error")).to_contain_text("'blocks.real.lag' cannot be 9")
    assert app.finding == shown
    page.set_input_files("#model-import input", file(b'model = "bvar"\n[var]\ntightness = 0.15'))
    expect(page.get_by_role("combobox", name="Prior tightness")).to_have_value("0.15")
    app.select('input[aria-label="Core series"]', "Unemployment rate")
    page.keyboard.press("Escape")
    expect(page.locator(".detail")).to_contain_text("Core series: Auto → Unemployment rate")
    page.get_by_role("button", name="Open: With labour").click()
    expect(page.locator(".finding")).to_have_text(shown)
    expect(page.locator(".notice-error")).to_have_count(1)
    app.go("/history")
    expect(page.locator(".notice-error")).to_have_count(0)


def test_a_search_is_narrowed_run_and_adopted(app):
    app.page.add_init_script(QUICK)
    page = app.open("/model")
    page.get_by_role("tab", name="Search and regrouping").click()
    expect(page.locator("#model-search-size")).to_contain_text("11,520")
    factors = '[id*="most_factors"][role="combobox"]'
    app.select(factors, "2")
    page.click("#model-search-start")
    found = page.locator("#model-search-table")
    expect(found).to_contain_text("Average of the best, later")
    real = found.locator("tbody tr").nth(1).locator("td").nth(1).inner_text()
    found.get_by_role("button", name="Adopt: 2").first.click()
    expect(found.get_by_role("button", name="In use: 2").first).to_be_visible()
    expect(page.get_by_role("combobox", name="Real activity: Factor used")).to_have_value(real[1])

    def group(number, series):
        app.select(f'input[aria-label="Group {number}: Its series"]', series)
        page.keyboard.press("Escape")

    group(1, "Housing starts")
    page.click("#model-regroup-start")
    page.locator("#model-regroup-table tr", has_text="Own block").first.get_by_text("Adopt").click()
    expect(lag(page, "Group 1")).to_be_attached()
    app.settle()  # The lists are about to get new options, and would drop a pick that met them.

    app.select(factors, "All")
    group(1, "Real M2")
    group(2, "Building permits")
    group(3, "Monetary base")
    app.select('[id*="lag_real"][role="combobox"]', "Yes")
    expect(page.locator("#model-regroup-start")).to_be_disabled()
    page.get_by_role("button", name="Narrow it").click()
    expect(page.locator("#model-regroup-start")).to_be_enabled()
