"""A whole round as staff do it: update, see what changed, judge, freeze, present and export."""

import io
import re

import pandas as pd
import pptx
from playwright.sync_api import expect

from nowcast_core.explain.nowcast import nowcast
from nowcast_core.specification import Specification
from nowcast_ui.workspace import Workspace

ODD = "<img src=x> & {co}"


def spreadsheet(us, month, revision=1.0):
    data = us.as_of(month)
    names = [us.target().series, *us.blocks["real"][:3], *us.blocks["prices"][:2]]
    series = [data.series(name)["2021":] for name in names]
    table = pd.concat([one.set_axis(one.index.asfreq("M")) for one in series], axis=1).sort_index()
    table.loc["2025-12":, names[1]] *= revision
    return table.to_csv(index_label="date").encode()


def file(name, content):
    return {"name": name, "mimeType": "application/octet-stream", "buffer": content}


def freeze(app, name):
    app.page.fill("#rounds-name", name)
    app.page.get_by_role("button", name="Freeze the round").click()
    expect(app.page.get_by_role("link", name=name)).to_be_visible()
    app.settle()


def test_a_whole_round(app, server, us):
    page = app.open("/data")
    page.set_input_files("#data-upload input", file("2026-03-10.csv", spreadsheet(us, "2026-02")))
    page.fill("#data-name", "Round trip")
    page.click("#data-import")
    expect(page.locator("#header-dataset")).to_have_value("Round trip")
    app.settle()
    app.select("#header-model", re.compile("^Block"))
    app.go("/rounds")
    freeze(app, "March")

    app.go("/data")
    update = spreadsheet(us, "2026-03", revision=1.01)
    page.set_input_files("#data-upload input", file("2026-04-10.csv", update))
    expect(page.locator("#vintages-new .stat-value")).to_have_text(["5", "3", "0"])
    assert app.download(page.get_by_role("button", name="2026-04-10.csv")) == update

    workspace = Workspace(server.workspace)
    dataset = next(one.id for one in workspace.data.list() if one.name == "Round trip")
    assert workspace.history.list(action="export")[0].dataset == dataset
    old, new = (
        nowcast(data, Specification(model="blocks"), calibrate=False).headline.mean
        for data in workspace.data.history(dataset).values()
    )
    app.go("/changes")
    expect(page.locator("#changes-old")).to_have_value("Round “March”")
    assert f"from {old:.2f}% to {new:.2f}%" in app.finding
    expect(page.locator(".detail")).to_contain_text("data revisions")

    app.go("/rounds")
    page.get_by_label("Adjustment for 2026 Q1").fill("0,3")
    page.get_by_role("button", name="Freeze the round").click()
    expect(page.locator("#rounds-freezing")).to_contain_text("Give a reason")
    page.get_by_label("Reason for 2026 Q1").fill(ODD)
    freeze(app, f"April {ODD}")
    expect(page.locator("#rounds-compared")).to_contain_text(f"{new + 0.3:.2f}")
    exported = app.download(page.locator("#rounds-export"))

    page.get_by_role("link", name="Slides").first.click()
    expect(page.locator(".slide-title:visible")).to_contain_text(f"{new + 0.3:.1f}%")
    deck = pptx.Presentation(
        io.BytesIO(app.download(page.get_by_role("button", name="PowerPoint")))
    )
    shapes = [shape for slide in deck.slides for shape in slide.shapes]
    text = " ".join(shape.text_frame.text for shape in shapes if shape.has_text_frame)
    assert f"April {ODD}" in text and f"from {old:.2f}% to {new + 0.3:.2f}%" in text

    app.go("/rounds")
    page.set_input_files("#rounds-import input", file("copy.nowcast", exported))
    expect(page.locator("#header-dataset")).to_have_value("Round trip (2)")
    app.settle()
    page.get_by_role("button", name="Delete: The round “April").click()
    page.get_by_role("dialog").get_by_role("button", name="Delete").click()
    expect(page.get_by_role("dialog")).to_have_count(0)
    app.settle().get_by_role("button", name="Undo").click()
    page.get_by_role("link", name=f"April {ODD}").click()
    expect(page.locator(".finding")).to_contain_text(f"{new + 0.3:.2f}% y/y, with staff judgement")
    expect(page.locator("main")).to_contain_text(f"{ODD} (")
    expect(page.locator("main img")).to_have_count(0)
