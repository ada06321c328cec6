"""A field for a number, which takes a decimal point or a comma in either language."""

import math
from typing import Any

import dash_mantine_components as dmc

from nowcast_ui.i18n import separators


def number_input(**props: Any) -> Any:
    """It reports its value once the user pauses."""
    settings: dict[str, Any] = {
        "decimalSeparator": separators()[0],
        "allowedDecimalSeparators": [".", ","],
        "debounce": 300,
        "hideControls": True,
    }
    return dmc.NumberInput(**settings | props)


def number_of(value: Any) -> float | None:
    """The field's value; None while it is empty or half typed."""
    try:
        result = float(value)
    except (TypeError, ValueError, OverflowError):
        return None
    return result if math.isfinite(result) else None
