"""A field for a number that is typed or pasted with a decimal point or comma, in either language.

It is a text field, because Mantine's number field reads a pasted 0,3 as 3.
"""

import math
import re
from typing import Any

import dash_mantine_components as dmc
from dash import set_props

from nowcast_ui.dashboard.components import Component, Id, Props
from nowcast_ui.language.i18n import _, separators

_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?")


def number_input(value: float | None = None, **props: Any) -> Component:
    """By default it reports its text once the user pauses; `read_number` makes a number of it."""
    settings: Props = {"debounce": 300, "autoComplete": "off"} | props
    return dmc.TextInput(value=text_of(value), **settings)


def text_of(value: float | None) -> str:
    return "" if value is None else f"{value:.12g}".replace(".", separators()[0])


def number_of(typed: object) -> float | None:
    """None if it is no number. Commas group thousands only where the language has them do so."""
    text = "".join(str(typed).replace("−", "-").replace("–", "-").split()).removesuffix("%")
    grouped = separators()[0] == "." and _THOUSANDS.fullmatch(text)
    try:
        result = float(text.replace(",", "" if grouped else "."))
    except ValueError:
        return None
    return result if math.isfinite(result) else None


def read_number(
    id: Id, typed: object, low: float = -math.inf, high: float = math.inf
) -> float | None:
    """From a callback: the field's number, or None with the reason shown under the field."""
    result, error = number_of(typed), None
    if result is None and str(typed or "").strip(" +-−"):
        error = _("Enter a number.")
    elif result is not None and not low <= result <= high:
        result, error = None, _("From {low} to {high}.", low=low, high=high)
    set_props(id, {"error": error})
    return result
