"""A deck as one HTML file, which needs no network and prints one slide to a page."""

import json
import re
from html import escape

from nowcast_ui.drawing import markup, theme
from nowcast_ui.drawing.slide import Deck
from nowcast_ui.exports.office_chart import legal
from nowcast_ui.language.i18n import _, language
from nowcast_ui.resources import PLOTLY, folder

_PAGE = """<!DOCTYPE html>
<html lang="{language}">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=1000">
<meta http-equiv="Content-Security-Policy"
  content="default-src 'unsafe-inline' data:">
<title>{title}</title>
<style>{colours}{style}
body {{ margin: 0; background: var(--canvas); font-family: var(--font); }}
noscript {{ display: block; margin: 24px; text-align: center; }}
</style>
</head>
<body>
<noscript>{no_script}</noscript>
<main>{body}</main>
<script>{plotly}</script>
<script>{draw}</script>
</body>
</html>
"""
_STYLE = """
.slide { margin: 24px auto; box-shadow: 0 1px 6px #0003; }
@page { size: A4 landscape; margin: 12mm; }
@media print {
  html body { background: none; }
  .slide { margin: 0 auto; box-shadow: none; break-inside: avoid; top: 50px; }
  .slide { zoom: 1.07 !important; }
  .slide + .slide { break-before: page; }
}"""
DRAW = """
const drawn = [...document.querySelectorAll("[data-figure]")].map(
  (chart) => Plotly.newPlot(chart, JSON.parse(chart.dataset.figure)));"""
_NAMES = {"className": "class"}


def web_page(deck: Deck) -> bytes:
    return _PAGE.format(
        language=language(),
        title=_written(f"{deck.title} · {deck.stamp}"),
        colours=theme.css_variables(),
        style=style(),
        no_script=_written(_("The charts need JavaScript. Open this file in a browser.")),
        body=slides_html(deck),
        plotly=plotly(),
        draw=DRAW,
    ).encode()


def slides_html(deck: Deck) -> str:
    """It needs `style` and, after it, the scripts `plotly` and `DRAW`."""
    slides = enumerate(deck.slides.values(), 2)
    return _written([markup.cover(deck), *(markup.sheet(one, deck.stamp, n) for n, one in slides)])


def style() -> str:
    return (folder("assets") / "slides.css").read_text(encoding="utf-8") + _STYLE


def plotly() -> str:
    return (folder("assets") / PLOTLY).read_text("utf-8")


def _written(node: list[markup.Element] | markup.Element | markup.Graph | str | int) -> str:
    """Elements as HTML, with all text escaped."""
    if isinstance(node, list):
        return "".join(map(_written, node))
    if isinstance(node, markup.Graph):
        drawn = node.figure | {"config": markup.CONFIG}
        return f'<div data-figure="{_written(json.dumps(drawn))}"></div>'
    if not isinstance(node, markup.Element):
        return escape(legal(str(node)))
    properties = dict(node.attributes)
    if style := properties.get("style"):
        rules = (re.sub("(?=[A-Z])", "-", name) + f":{value}" for name, value in style.items())
        properties["style"] = ";".join(rules).lower()
    attributes = "".join(f' {_NAMES.get(k, k)}="{_written(v)}"' for k, v in properties.items())
    return f"<{node.tag}{attributes}>{_written(node.children)}</{node.tag}>"
