import io

import openpyxl
from playwright.sync_api import expect

from nowcast_ui.resources import folder


def test_drivers_change_an_indicators_forecast_and_survive_a_reload(app):
    page = app.open("/indicators")
    assert app.finding.startswith("Industrial production:")
    app.select("#indicators-series", "Unemployment rate")
    app.select("#indicators-drivers", "Initial jobless claims")
    page.reload()
    app.settle()
    assert app.finding.startswith("Unemployment rate:")
    row = page.locator("#indicators-models tr", has_text="Regression on drivers").first
    expect(row.locator("td").nth(1)).to_have_text("Initial jobless claims")
    page.get_by_role("tab", name="Stationarity").click()
    expect(page.locator("#indicators-roots")).to_contain_text("Westerlund GLS")


def test_turning_points_on_an_example_and_on_an_uploaded_file(app):
    page = app.open("/turning-points")
    assert "(2009)" in app.finding
    book = openpyxl.load_workbook(io.BytesIO(app.download(page.locator("#turning-excel"))))
    assert book.sheetnames[:3] == ["Results", "GDP", "Consumption"]

    rows = (folder("data") / "turning" / "finland.csv").read_text().splitlines()[1:]
    lines = [";".join(row.split(",")[:3]).replace(".", ",") for row in rows]
    content = "\n".join(["Год;ВВП;Конечное потребление", *lines]).encode("cp1251")
    file = {"name": "свой.csv", "mimeType": "text/csv", "buffer": content}
    page.set_input_files("#turning-upload input", file)
    expect(page.locator("#turning-consumption")).to_have_value("Конечное потребление")
    app.settle()
    assert "(2009)" in app.finding
    app.select("#turning-until", "2015")
    assert "2016–2018" in app.finding
