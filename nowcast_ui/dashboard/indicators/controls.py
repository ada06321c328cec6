"""The controls of the Indicators page."""

from typing import Any

import dash_mantine_components as dmc

from nowcast_core.data.dataset import Dataset
from nowcast_core.data.series import SeriesInfo
from nowcast_core.indicators.bulletin import monthly_names
from nowcast_ui.dashboard.components import Component, Node, labelled, options_of, segmented, select
from nowcast_ui.drawing import theme
from nowcast_ui.language.i18n import _
from nowcast_ui.language.units import series_names

_CHARTS_AT_ONCE = 24


def _by_block(data: Dataset) -> dict[str, list[SeriesInfo]]:
    monthly = [data.info(name) for name in monthly_names(data)]
    blocks: dict[str, list[SeriesInfo]] = {}
    for row in sorted(monthly, key=lambda row: not row.block):
        name = _("Target") if row.block == "target" else theme.block_name(row.block)
        blocks.setdefault(name or _("In no block"), []).append(row)
    return blocks


def _options(data: Dataset) -> Any:
    blocks = _by_block(data)
    return options_of({b: series_names(blocks[b]) for b in blocks})


def indicator(data: Dataset, dataset: str) -> list[Node]:
    options = _options(data)
    scales = {"level": _("Level"), "year": _("On the year")}
    return [
        select(
            "indicators-series",
            {},
            options[0]["items"][0]["value"],
            data=options,
            searchable=True,
            # The choice is kept for as long as the data set has the same series.
            persistence=f"{dataset} {[item['value'] for o in options for item in o['items']]}",
            w=380,
            **labelled(_("Indicator")),
        ),
        segmented("indicators-scale", _("Measure"), scales, "level", persistence=True),
    ]


def models(data: Dataset) -> list[Node]:
    criteria = {"bic": _("Schwarz"), "aic": _("Akaike")}
    shared: dict[str, Any] = {"data": _options(data), "value": [], "searchable": True, "w": 350}
    return [
        dmc.MultiSelect(
            id="indicators-drivers",
            label=_("Drivers of this indicator"),
            description=_("If none is chosen, the two closest series are used."),
            maxValues=6,
            **shared,
        ),
        dmc.MultiSelect(
            id="indicators-surveys",
            label=_("Survey series"),
            description=_("Each indicator takes the one that fits it best."),
            maxValues=8,
            **shared,
        ),
        select("indicators-criterion", criteria, "bic", label=_("Choose models by"), w=170),
    ]


def groups(data: Dataset) -> list[tuple[str, list[str]]]:
    """The series whose charts are drawn together: a block, or a part of a large one."""
    found = []
    for block, rows in _by_block(data).items():
        for first in range(0, len(rows), _CHARTS_AT_ONCE):
            names = [row.series for row in rows[first : first + _CHARTS_AT_ONCE]]
            whole = len(names) == len(rows)
            found.append((block if whole else f"{block}, {first + 1}–{first + len(names)}", names))
    return found


def group(data: Dataset) -> Component:
    options = {str(place): one[0] for place, one in enumerate(groups(data))}
    return select("indicators-group", options, "0", label=_("Charts of"))


def panel() -> list[Node]:
    terms = {"none": _("None"), "constant": _("Constants"), "trend": _("Constants and trends")}
    tested = {"levels": _("Levels"), "differences": _("Differences")}
    lags = {str(count): str(count) for count in range(13)}
    return [
        select(f"indicators-{name}", options, value, label=label, persistence=True)
        for name, label, options, value in (
            ("tested", _("Panel tests of"), tested, "levels"),
            ("terms", _("Deterministic terms"), terms, "constant"),
            ("lags", _("Lags"), lags, "2"),
        )
    ]
