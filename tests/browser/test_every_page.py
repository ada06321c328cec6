import json
import re

import pytest
from axe_playwright_python.sync_playwright import Axe

from nowcast_ui.resources import folder

QUICK = """localStorage['nowcast-choices'] ??= '{"spec": {"model": "blocks"}}'"""
AXE = """async context => {
    const options = {resultTypes: ["violations"], preload: false, selectors: false};
    return (await axe.run(context, options)).violations;
}"""


def serious_findings(page, context):
    return [
        f"{one['id']}: {node['html'][:160]}"
        for one in page.evaluate(AXE, context)
        for node in one["nodes"][:3]
        if one["impact"] in ("serious", "critical")
    ]


@pytest.mark.parametrize("language", ["en", "ru"])
def test_every_page_opens_cleanly(app, language):
    if language == "en":
        # The Russian pass has the default model, whose texts are the longest.
        app.page.add_init_script(QUICK)
    page = app.open(language=language)
    paths = page.locator(".side a").evaluate_all("links => links.map(link => link.pathname)")
    assert len(paths) == len(list(folder("pages").glob("[a-z]*.py")))
    faults = {}
    if language == "en":
        page.evaluate(Axe().axe_script)
    for path in paths:
        app.go(path)
        found = page.locator("main .note-error, .notice-error").all_inner_texts()
        found += re.findall(r"\{\w+\}|\bnan\b|\bundefined\b", page.inner_text("main"))
        if language == "en":
            # The frame is the same on every page.
            found += serious_findings(page, "html" if path == "/" else "main")
        elif not re.search("[а-я]", page.locator("main h1").first.text_content()):
            found.append("the heading is not in Russian")
        if page.evaluate("document.documentElement.scrollWidth > innerWidth"):
            found.append("the page is wider than the screen")
        faults |= {path: found} if found else {}
    assert not faults, json.dumps(faults, indent=1, ensure_ascii=False)
