"""The Data page's sentences about single series."""

import numpy as np

from nowcast_core.data.dataset import Dataset
from nowcast_core.data.series import Operation, SeriesInfo
from nowcast_core.preparation.transforms import growth
from nowcast_ui.exhibits.data.charts import short, unit_of
from nowcast_ui.language.i18n import N_, _, number, period, series_name

OPERATIONS: dict[Operation, str] = {
    "deflate": N_("Deflate by prices"),
    "convert": N_("Multiply by an exchange rate"),
    "divide": N_("Divide by a series or a rate"),
    "add": N_("Add others to it"),
    "subtract": N_("Subtract"),
    "link": N_("Link to earlier pieces"),
}
_SIGNS = {"convert": " × ", "divide": " ÷ ", "add": " + ", "subtract": " − "}


def figure(value: float, signed: bool = False) -> str:
    """Six significant digits, or all the whole ones, with no idle zeros."""
    decimals = np.format_float_positional(value, 6, fractional=False, trim="-").partition(".")[2]
    return number(value, min(len(decimals), 8), signed)


def formula(data: Dataset, row: SeriesInfo) -> str:
    """A recipe as a person would say it."""
    assert row.recipe
    names = [series_name(data.info(n).name) if n in data.names else n for n in row.recipe.of]
    parts = {"first": names[0], "rest": "; ".join(names[1:])}
    if row.recipe.operation == "link":
        return _("{first}, carried back by the growth of {rest}", **parts)
    if row.recipe.operation != "deflate":
        return _SIGNS[row.recipe.operation].join(names)
    if data.info(row.recipe.of[0]).form == "rate":
        return _("{first}, less the growth of {rest} on a year earlier", **parts)
    return _("{first}, deflated by {rest}", **parts)


def last_figures(data: Dataset, name: str) -> str:
    figures = "; ".join(map(figure, data.series(name).dropna().iloc[-4:]))
    return _("The last figures are {figures}.", figures=figures)


def implied(data: Dataset, name: str) -> str:
    """The latest growth on a year earlier, under the series' present form."""
    known = growth(data, name, "yoy").dropna()
    if not len(known):
        return _("No growth rate")
    unit = unit_of(data.info(name), "yoy")
    return f"{unit}, {period(known.index[-1])}: {number(known.iloc[-1], 1, True)}"


def link_proposed(data: Dataset, name: str) -> str:
    return _(
        "“{name}” starts in {start}. It overlaps with earlier pieces, and is linked to them back "
        "to {first}.",
        name=short(series_name(data.info(name).name)),
        start=period(data.published(name).index[0]),
        first=period(data.series(name).index[0]),
    )


def span(data: Dataset, name: str) -> str:
    """A series' first and last period; empty if it has no figures."""
    known = data.series(name).index
    return f"{period(known[0])}–{period(known[-1])}" if len(known) else ""
