import json
import re

import pytest
from axe_playwright_python.sync_playwright import Axe

from nowcast_ui.resources import folder


def serious_findings(page):
    found = Axe().run(page, options={"resultTypes": ["violations"]}).response["violations"]
    return [
        f"{one['id']}: {node['html'][:160]}"
        for one in found
        if one["impact"] in ("serious", "critical")
        for node in one["nodes"][:3]
    ]


@pytest.mark.parametrize("language", ["en", "ru"])
def test_every_page_opens_cleanly(app, language):
    page = app.open(language=language)
    paths = page.locator(".side a").evaluate_all("links => links.map(link => link.pathname)")
    assert len(paths) == len(list(folder("pages").glob("[a-z]*.py")))
    faults = {}
    for path in paths:
        app.go(path)
        found = page.locator("main .note-error, .notice-error").all_inner_texts()
        found += re.findall(r"\{\w+\}|\bnan\b|\bundefined\b", page.inner_text("main"))
        if language == "en":
            found += serious_findings(page)
        elif not re.search("[а-я]", page.locator("main h1").first.text_content()):
            found.append("the heading is not in Russian")
        if page.evaluate("document.documentElement.scrollWidth > innerWidth"):
            found.append("the page is wider than the screen")
        faults |= {path: found} if found else {}
    assert not faults, json.dumps(faults, indent=1, ensure_ascii=False)
