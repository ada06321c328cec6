import pandas as pd
from playwright.sync_api import expect

from nowcast_ui.resources import folder

COLUMNS = {"GDPC1": "ВВП", "INDPRO": "Выпуск", "PAYEMS": "Занятость", "FEDFUNDS": "Ставка"}
NO_CHART = "/data?tab=derived"


def drop(app, name, content):
    file = {"name": name, "mimeType": "application/octet-stream", "buffer": content}
    app.page.set_input_files("#data-upload input", file)


def as_published(last):
    frame = pd.read_csv(folder("data") / "us" / "data.csv", index_col=0).loc["2012":last]
    text = frame[list(COLUMNS)].rename(columns=COLUMNS).T.to_csv(sep=";", decimal=",")
    return f"Основные показатели\n\n{text}".encode("cp1251")


def cell(page, series, column):
    return page.locator(f'.ag-row[row-id="{series}"] [col-id="{column}"]')


def test_a_file_becomes_a_nowcast_and_the_next_one_a_vintage(app):
    page = app.open(NO_CHART)
    drop(app, "bulletin.csv", as_published("2019-10"))
    expect(cell(page, "Ставка", "form")).to_have_text("Rate or balance", timeout=30_000)
    for series in ("Выпуск", "Занятость"):
        page.locator(f'.ag-row[row-id="{series}"] input[type=checkbox]').check()
    page.get_by_placeholder("Choose or type").fill("Activity")
    page.get_by_role("button", name="Apply to ticked rows").click()
    expect(cell(page, "Занятость", "block")).to_have_text("Activity")
    page.click("#data-import")
    expect(page.locator("#data-finding")).to_contain_text(
        "October 2019 is in for 3 of the 3 monthly indicators"
    )

    drop(app, "broken.xlsx", b"PK\x03\x04 cut short")
    expect(page.get_by_role("alert")).to_contain_text("broken.xlsx is damaged")
    assert "October 2019" in app.finding

    drop(app, "bulletin.csv", as_published("2019-11"))
    expect(page.locator("#data-finding")).to_contain_text("November 2019", timeout=30_000)
    page.get_by_role("tab", name="Series table").click()
    expect(cell(page, "Выпуск", "block")).to_have_text("Activity")
    cell(page, "Выпуск", "delay").click()
    page.keyboard.type("2")
    page.keyboard.press("Enter")
    page.click("#data-undo")
    expect(cell(page, "Выпуск", "delay")).to_have_text("0")
    assert (
        "Выпуск,,M,Activity,level,no,0"
        in app.download(page.locator("#data-table-download")).decode()
    )

    page.click('.side a[href="/"]')  # The finding does not wait for the fan's calibration.
    expect(page.locator("#data-finding")).to_have_count(0)
    assert "ВВП" in app.finding
    assert "2019 Q4" in app.finding.replace("\u00a0", " ")


def test_pasted_cells_are_asked_about_and_pointed_at(app):
    page = app.open(NO_CHART)
    page.click("#data-paste-open")
    page.fill("#data-pasted", "n\tt\tx\n7\t2001\t1,234\n8\t2004\t2,345\n9\t2011\t3,456")
    page.click("#data-paste")
    expect(page.locator(".review .finding")).to_contain_text(
        "No figures with periods", timeout=30_000
    )
    page.fill("#data-range-periods", "B2:B4")
    page.fill("#data-range-values", "C2:C4")
    page.click("#data-again")
    page.get_by_role("button", name="A point: 1,234.5").click()
    expect(cell(page, "x", "latest")).to_have_text("3,456")
    page.click("#data-cancel")
    expect(page.locator("#data-finding")).to_contain_text("Real GDP is known")


def test_a_figure_is_corrected_and_a_series_derived(app):
    page = app.open(NO_CHART)
    frame = pd.read_csv(folder("data") / "us" / "data.csv", index_col=0).loc["2012":"2017-10"]
    frame = frame[["GDPC1", "INDPRO", "CPIAUCSL"]].set_axis(["GDP", "Sales", "CPI"], axis=1)
    zone = page.locator(".intake")
    zone.evaluate("zone => zone.dataset.totalLimit = 10")
    drop(app, "sales.csv", frame.to_csv().encode())
    expect(page.get_by_role("alert")).to_contain_text("none was sent")
    zone.evaluate("zone => zone.dataset.totalLimit = 1e6")
    drop(app, "sales.csv", frame.to_csv().encode())
    page.click("#data-import")
    expect(page.locator("#data-finding")).to_contain_text("October 2017")

    page.get_by_role("tab", name="Each series").click()
    app.select("#data-series", "Sales")
    page.fill("#data-corrected", "101,5")
    page.fill("#data-reason", "A slip")
    page.get_by_role("button", name="Correct", exact=True).click()
    expect(page.locator(".listing")).to_contain_text("101.5A slip")
    app.settle().get_by_role("button", name="Reject").click()
    expect(page.locator(".listing")).to_contain_text("Rejected")

    page.get_by_role("tab", name="Derived series").click()
    app.select("#derive-first", "Sales")
    app.select("#derive-rest", "CPI")
    page.fill("#derive-name", "Real sales")
    page.click("#derive-add")
    expect(page.locator(".listing")).to_contain_text("Sales, deflated by CPI")
