"""The one source of colours and block names, for the style sheet, the charts and the exports."""

from collections.abc import Iterable

from nowcast_core.contribution_keys import CONSTANT, OWN_PAST, RESIDUAL
from nowcast_ui.language.i18n import N_, _

FONT = '"Segoe UI", "Helvetica Neue", Arial, "Liberation Sans", sans-serif'

INK = "#12273F"
MUTED = "#566578"
GRID = "#E1E5EA"
PAPER = "#FFFFFF"
CANVAS = "#F4F5F7"
ACCENT = "#0B6B7A"
GREY = "#9AA5B1"
POSITIVE = "#1B6A9C"
NEGATIVE = "#B4451F"
JUDGEMENT = "#7A4FA0"

# Hues after Okabe and Ito, spread in lightness so that they also differ in grey print.
_BLOCKS = {
    "real": ("#1A5A96", N_("Real activity")),
    "financial": ("#F2B134", N_("Financial markets")),
    "monetary": ("#3FAE9B", N_("Money and credit")),
    "prices": ("#C4501B", N_("Prices")),
    CONSTANT: ("#D9DEE4", N_("Trend")),
    OWN_PAST: ("#C4B8A5", N_("Own past")),
    RESIDUAL: ("#808B99", N_("Other")),
}
_SPARE = ("#8E5EA2", "#8CCBF0", "#6B4423", "#E39BC0", "#5B7F1E", "#D8D05A", "#2F2A6B", "#B08D57")
SERIES = (*(colour for colour, _name in list(_BLOCKS.values())[:4]), *_SPARE)
"""Colours for lines that are not blocks, in the order of use."""


def tint(colour: str, strength: float) -> str:
    """The colour thinned with white: 1 is the colour itself, 0 is white."""
    parts = bytes.fromhex(colour[1:])
    return "#" + "".join(f"{round(255 - (255 - part) * strength):02X}" for part in parts)


FAN = {0.9: tint(ACCENT, 0.18), 0.6: tint(ACCENT, 0.38), 0.3: tint(ACCENT, 0.62)}
"""Each band's coverage and colour, widest first."""
DIVERGING = (NEGATIVE, "#F7F7F5", POSITIVE)


def series_colour(index: int) -> str:
    return tint(SERIES[index % len(SERIES)], 0.6 ** (index // len(SERIES)))


def block_colours(blocks: Iterable[str]) -> dict[str, str]:
    """A colour for each of a data set's blocks, whatever their order, and for the usual ones."""
    usual = {name: colour for name, (colour, _name) in _BLOCKS.items()}
    own = sorted(set(blocks) - set(usual))
    return usual | {name: series_colour(4 + index) for index, name in enumerate(own)}


def block_name(block: str) -> str:
    """A usual block in an economist's words; a user's own block as they named it."""
    return _(_BLOCKS[block][1]) if block in _BLOCKS else block


def css_variables() -> str:
    colours = {
        "ink": INK,
        "muted": MUTED,
        "grid": GRID,
        "paper": PAPER,
        "canvas": CANVAS,
        "accent": ACCENT,
        "accent-light": tint(ACCENT, 0.1),
        "grey": GREY,
        "positive": POSITIVE,
        "negative": NEGATIVE,
        "judgement": JUDGEMENT,
        "caution": _BLOCKS["financial"][0],
        "font": FONT,
    }
    return ":root{" + "".join(f"--{name}:{value};" for name, value in colours.items()) + "}"
