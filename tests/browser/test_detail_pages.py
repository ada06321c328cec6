from playwright.sync_api import expect

CHOICES = "localStorage['nowcast-choices'] ??= JSON.stringify(%s)"


def test_a_click_on_a_block_opens_its_series(app):
    app.page.add_init_script(CHOICES % {"spec": {"model": "blocks"}})
    page = app.open("/contributions")
    chart = page.locator("#contributions-chart")
    page.get_by_role("switch", name="Trend").click()
    expect(chart).to_contain_text("less its trend")
    app.settle()
    app.select("#contributions-block", "Prices")
    expect(page.locator("#contributions-inside")).to_contain_text("Prices, 2026 Q3")

    chart.locator(".trace.bars").first.locator(".point").all()[-10].click(force=True)
    expect(page.locator("#contributions-inside")).to_contain_text("Real activity, 2024 Q4")
    page.get_by_text("By year").click()
    expect(page.locator(".finding")).to_contain_text("In 2026,")


def test_staff_name_the_parts_and_try_a_fresh_figure(app):
    app.page.add_init_script(CHOICES % {"dataset": "brazil", "spec": {"model": "bridges"}})
    page = app.open("/contributions")
    page.get_by_text("By part").click()
    page.get_by_role("button", name="By expenditure").click()
    expect(page.locator("#parts-answer")).to_contain_text("The weights are as given")
    page.get_by_label("Household consumption, %").fill("6,4")
    page.get_by_role("button", name="Apply").click()
    expect(page.locator("#parts-answer")).to_contain_text("add up to 42%")

    app.go("/releases")
    app.select("#releases-series", "Industrial production")
    page.locator("#releases-figure").fill("106,5")
    expect(page.locator("#releases-tried")).to_contain_text("Industrial production: 106.5")
    page.get_by_role("button", name="Clear").click()
    expect(page.locator("#releases-tried")).to_contain_text("Type a figure")
