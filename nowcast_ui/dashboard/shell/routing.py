"""Pages: each file in pages/ defines `page`, and is found without being listed anywhere."""

import importlib.util
import inspect
import sys
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any
from urllib.parse import parse_qsl

from nowcast_ui.dashboard.shell.problems import log
from nowcast_ui.dashboard.shell.session import Choices
from nowcast_ui.language.i18n import N_
from nowcast_ui.resources import folder

ROUND, ANALYSIS = N_("Forecast round"), N_("Further analysis")
URL = "url"
"""The id of the app's `dcc.Location`."""


@dataclass(frozen=True)
class Page:
    """`layout(choices)` draws the page; its further arguments take the address's query."""

    path: str
    title: str
    group: str
    order: int
    layout: Callable[..., Any]
    follows_data: bool = True
    """Whether the page is drawn afresh when the data set, vintage or series table changes."""

    def draw(self, choices: Choices, search: str | None = None) -> Any:
        names = list(inspect.signature(self.layout).parameters)[1:]
        query = parse_qsl((search or "").lstrip("?"))
        return self.layout(choices, **{name: value for name, value in query if name in names})


def load(file: Path) -> Page:
    """A page that cannot be imported stays in the side bar, and says so when it is opened."""
    try:
        found = importlib.util.spec_from_file_location(f"nowcast_ui.pages.{file.stem}", file)
        assert found and found.loader
        module = sys.modules[found.name] = importlib.util.module_from_spec(found)
        found.loader.exec_module(module)
        return module.page
    except Exception as error:
        log.exception("The page %s cannot be loaded", file.name)
        fault = error

    def broken(choices: Choices) -> Any:
        raise fault

    return Page(f"/{file.stem}", file.stem, ANALYSIS, 99, broken)


@cache
def pages() -> dict[str, Page]:
    """By path, in the order of the side bar."""
    found = [load(file) for file in sorted(folder("pages").glob("[a-z]*.py"))]
    return {p.path: p for p in sorted(found, key=lambda p: (p.group != ROUND, p.order))}
