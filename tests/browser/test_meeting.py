import io
import re

import pptx
import pytest
from playwright.sync_api import expect

from nowcast_core import Dataset
from nowcast_core.specification import Specification
from nowcast_ui.exhibits.meeting.gather import gather
from nowcast_ui.workspace import Workspace

ODD = "<img src=x> & =1+1"


@pytest.fixture
def frozen(server, us):
    """A round of a data set of its own, whose target has an odd name."""
    workspace, spec = Workspace(server.workspace), Specification(model="blocks")
    names = [*us.blocks["real"][:3], *us.blocks["prices"][:2]]
    table = [us.target().model_copy(update={"label": ODD}), *map(us.info, names)]
    data = Dataset.from_series({row.series: us.series(row.series)["2010":] for row in table}, table)
    dataset = workspace.data.create("Meeting", data)
    results = gather(data, spec, name=ODD, data_date="2026-08-14").stored()
    made = workspace.rounds.freeze(
        dataset, None, name="August", specification=spec, results=results
    )
    yield workspace.rounds.get(made)
    assert workspace.rounds.get(made).results == results
    workspace.trash.delete("dataset", dataset)


def test_presenting_a_round(app, frozen, tmp_path):
    page = app.open(f"/meeting?round={frozen.id}")
    title, count = page.locator(".slide-title:visible"), page.locator(".meeting-count")
    expect(title).to_contain_text(ODD)

    title.locator("h2").click()
    page.fill("#meeting-title", f"Growth slows {ODD}")
    page.keyboard.press("Enter")
    expect(title).to_have_text(f"Growth slows {ODD}")
    expect(page.get_by_role("dialog")).to_have_count(0)
    page.locator(".meeting-outline .go").nth(2).click()
    page.get_by_role("button", name="Leave out").click()
    expect(count).to_have_text("– / 4")

    page.get_by_role("button", name="Present", exact=True).click()
    expect(page.locator(".side")).to_be_hidden()
    for key, number in ("End", 4), ("ArrowRight", 4), ("PageUp", 3), ("ArrowLeft", 2):
        page.keyboard.press(key)
        expect(count).to_have_text(f"{number} / 4")

    page.keyboard.press("l")
    page.get_by_role("radiogroup", name="Real activity").get_by_text("2").click()
    mean = next(one["mean"] for one in frozen.results["forecast"]["forecasts"] if one["horizon"])
    status = page.locator("#meeting-lag-status")
    expect(status).to_contain_text(f"instead of {mean:.2f}%")
    assert re.search(r"give (\S+)%", status.inner_text())[1] != f"{mean:.2f}"
    expect(page.locator(".meeting-flag:visible")).to_have_text("What if: Real activity at lag 2")
    expect(title).not_to_contain_text("Growth slows")
    page.get_by_role("button", name="Reset").click()
    expect(title).to_contain_text("Growth slows")
    page.keyboard.press("Escape")

    slides = pptx.Presentation(io.BytesIO(app.download(page.locator("#meeting-pptx")))).slides
    assert (len(slides), slides[1].shapes.title.text) == (4, f"Growth slows {ODD}")
    assert not page.locator("main img").count()

    junk = {"name": "bank.pptx", "mimeType": "text/plain", "buffer": b"junk"}
    page.set_input_files("#meeting-upload input", junk)
    expect(page.locator("#meeting-template .note-error")).to_be_visible()
    assert "bank.pptx is not a PowerPoint file" in app.settle().inner_text("#meeting-template")

    file = tmp_path / "pack.html"
    file.write_bytes(app.download(page.locator("#meeting-html")))
    offline, requests = page.context.new_page(), []
    offline.on("request", lambda request: requests.append(request.url))
    offline.goto(file.as_uri())
    expect(offline.locator(".js-plotly-plot")).to_have_count(2)
    assert requests == [file.as_uri()]
    assert len(re.findall(rb"/Type /Page\b", offline.pdf(prefer_css_page_size=True))) == 4
