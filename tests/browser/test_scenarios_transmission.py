from playwright.sync_api import expect

QUICK = """localStorage['nowcast-choices'] ??= '{"spec": {"model": "blocks"}}'"""


def test_a_scenario_is_typed_saved_compared_and_pinned(app):
    app.page.add_init_script(QUICK)
    page = app.open("/scenarios")
    example = app.finding
    assert "(baseline:" in example
    assert "not causal effects" in page.locator(".answer").inner_text()

    page.get_by_label("Change, %").fill("0")
    page.get_by_text("leaves the forecast of Real GDP at its baseline").wait_for()
    page.get_by_role("button", name="Add an indicator").click()
    app.settle()
    page.get_by_role("combobox", name="Indicator", exact=True).last.click()
    page.get_by_role("option", name="Federal funds rate", exact=True).first.click()
    app.settle()
    page.get_by_text("Type values").last.click()
    page.get_by_label("Oct 2026").fill("2,5")
    page.get_by_text("a typed path, reaching 2.50 in Oct 2026").wait_for()
    assert "GDP up, price level up" in page.locator(".answer").inner_text()
    page.locator("#scenarios-engine").get_by_text("Sequential factors").click()
    page.get_by_role("cell", name="Range of the tunings").wait_for()
    typed = app.settle() and app.finding

    page.fill("#scenarios-name", "Rate <b>cut</b>")
    page.click("#scenarios-save")
    page.get_by_text("Real GDP in the saved scenarios").wait_for()
    page.get_by_role("button", name="Remove: Federal funds rate").click()
    page.get_by_text("leaves the forecast of Real GDP at its baseline").wait_for()
    page.get_by_role("button", name="Open: Rate <b>cut</b>").click()
    page.get_by_text(typed).wait_for()
    app.open("/scenarios")
    assert app.finding == typed
    assert page.get_by_label("Oct 2026").input_value() == "2.5"
    assert page.input_value("#scenarios-name") == "Rate <b>cut</b>"

    assert app.download(page.locator("#scenarios-excel"))[:2] == b"PK"
    page.click("#scenarios-pin")
    page.get_by_text("Pinned.").wait_for()


def test_a_channel_is_mapped_ordered_and_remembered(app):
    app.page.add_init_script(QUICK)
    page = app.open("/transmission")
    assert "+1 pp to “Federal funds rate”" in app.finding
    app.select("#transmission-channel", "through exports")
    assert "needs a series for the role 'Exports'" in page.get_by_role("alert").first.inner_text()

    page.get_by_text("Series, order and horizon").click()
    page.get_by_role("combobox", name="Exports").first.click()
    page.get_by_role("option", name="Durable goods orders").first.click()
    app.settle()
    page.get_by_role("combobox", name="Place 1").click()
    page.get_by_role("option", name="Exchange rate", exact=True).first.click()
    page.get_by_text("Order: Exchange rate → Exports → GDP → Price level").wait_for()
    expect(page.get_by_role("combobox", name="Place 1")).to_be_focused()
    page.fill("#transmission-size", "-5")
    page.get_by_text("A shock of −5% to “Dollar index").wait_for()
    finding = app.finding
    app.open("/transmission")
    assert app.finding == finding
    assert app.download(page.locator("#transmission-excel"))[:2] == b"PK"
