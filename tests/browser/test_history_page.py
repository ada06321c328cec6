import io

import openpyxl
from playwright.sync_api import expect


def test_downloads_appear_in_the_history_and_in_its_workbook(app):
    page = app.open("/data")
    with page.expect_response("**/history/chart"):
        app.download(page.locator("[data-download=csv]").first)
    app.go("/history")
    expect(page.locator(".history tbody tr").first).to_contain_text("(CSV)")
    app.download(page.locator("#history-excel"))
    book = openpyxl.load_workbook(io.BytesIO(app.download(page.locator("#history-excel"))))
    _title, _headings, latest, before, *_ = book.active.values
    assert latest[4].startswith("File: history-") and before[4].endswith("(CSV)")
