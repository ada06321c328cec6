"""Contributions as charts, a table and a sentence. Frames are (period labels, blocks or series)."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from nowcast_core.forecast import CONSTANT, NOT_BLOCKS, OWN_PAST, RESIDUAL
from nowcast_ui.drawing import theme
from nowcast_ui.drawing.charts import Bars, Chart, Layer, Line, Table
from nowcast_ui.language.i18n import N_, _, period
from nowcast_ui.language.units import Measure

_NAMED_SERIES, _RANKED_SERIES = 6, 14
_MEANINGS = {
    CONSTANT: N_("Inertia is the growth to expect when every indicator is at its average."),
    OWN_PAST: N_("Own past is what carries over from earlier periods."),
    RESIDUAL: N_(
        "Other is what the model does not explain in published periods, and its carry-over into "
        "the forecast."
    ),
}


def _unit(measure: Measure) -> str:
    if measure.form == "asis":
        return measure.unit
    return _("Percentage points, {basis}", basis=measure.basis)


def _recent_from(frame: pd.DataFrame, measure: Measure) -> str | None:
    """Monthly bars need a shorter range than the usual one to stay wide enough."""
    return frame.index[-min(30, len(frame))] if measure.frequency == "M" else None


def finding(parts: Mapping[str, float], when: str, measure: Measure) -> str:
    """The block that moves one period's figure most, and any that visibly pulls the other way."""
    blocks = {name: value for name, value in parts.items() if name not in NOT_BLOCKS}
    values: dict[str, Any] = {"period": period(when), "name": measure.name}

    def named(block: str) -> str:
        usual = theme.block_name(block)
        shown = block if usual == block else usual.lower()
        return f"{shown} ({measure.change(blocks[block], 2)})"

    ranked = sorted((b for b in blocks if round(blocks[b], 2)), key=lambda b: -abs(blocks[b]))
    if not ranked:
        return _("In {period}, no block of indicators moves {name}.", **values)
    main, lifts = ranked[0], blocks[ranked[0]] > 0
    values["main"] = named(main)
    against = [b for b in ranked if (blocks[b] > 0) != lifts and round(blocks[b], 1)]
    if not against and lifts:
        return _("In {period}, the main lift to {name} is from {main}.", **values)
    if not against:
        return _("In {period}, the main drag on {name} is from {main}.", **values)
    values["against"] = named(against[0])
    if lifts:
        return _(
            "In {period}, the main lift to {name} is from {main}, against a drag from {against}.",
            **values,
        )
    return _(
        "In {period}, the main drag on {name} is from {main}, against a lift from {against}.",
        **values,
    )


def make_up(parts: Mapping[str, float], measure: Measure) -> str:
    """How inertia, the indicators and the rest add up to the figure."""
    rest = parts.get(OWN_PAST, 0) + parts.get(RESIDUAL, 0)
    total, inertia = sum(parts.values()), parts.get(CONSTANT, 0)
    return _(
        "Inertia ({inertia}), the indicators together ({indicators}) and everything else ({rest}) "
        "add up to {total}.",
        inertia=measure.change(inertia, 2),
        indicators=measure.change(total - inertia - rest, 2),
        rest=measure.change(rest, 2),
        total=f"{measure.figure(total, 2)} {measure.basis}".strip(),
    )


def block_chart(
    by_block: pd.DataFrame, first_forecast: str, measure: Measure, inertia: bool = True
) -> Chart:
    """Stacked bars by block under the line that they add up to."""
    shown = by_block if inertia else by_block.drop(columns=CONSTANT, errors="ignore")
    colours = theme.block_colours(shown.columns)
    layers: list[Layer] = [
        Bars(name=theme.block_name(block), values=values, colour=colours[block], key=block)
        for block, values in shown.items()
    ]
    name = measure.name if inertia else _("{name} less inertia", name=measure.name)
    return Chart(
        title=_("{name}: contributions by block", name=measure.name),
        unit=_unit(measure),
        x=shown.index,
        layers=[*layers, Line(name=name, values=shown.sum(axis=1), markers=True, width=2)],
        forecast_from=first_forecast,
        recent_from=_recent_from(shown, measure),
        digits=2,
        note=" ".join(_(text) for part, text in _MEANINGS.items() if part in shown),
    )


def _largest(
    frame: pd.DataFrame, order: pd.Series, count: int, labels: Mapping[str, str]
) -> list[tuple[str, pd.Series]]:
    """The `count` columns that are largest in `order`, and the sum of the rest, with labels."""
    ranked = list(order.abs().sort_values(ascending=False, kind="stable").index)
    count += len(ranked) == count + 1
    kept = [(labels.get(name, name), frame[name]) for name in ranked[:count]]
    if rest := ranked[count:]:
        kept.append((_("Other series ({count})", count=len(rest)), frame[rest].sum(axis=1)))
    return kept


def series_chart(
    block: str,
    by_series: pd.DataFrame,
    first_forecast: str,
    measure: Measure,
    labels: Mapping[str, str],
) -> Chart:
    """One block's contribution through time, split among its weightiest series."""
    kept = _largest(by_series, by_series.tail(16).abs().mean(), _NAMED_SERIES, labels)
    colours = [*theme.SERIES[4 : 4 + _NAMED_SERIES], theme.tint(theme.GREY, 0.6)]
    layers: list[Layer] = [
        Bars(name=name, values=values, colour=colour)
        for (name, values), colour in zip(kept, colours, strict=False)
    ]
    total = Line(name=_("Whole block"), values=by_series.sum(axis=1), markers=True, width=2)
    return Chart(
        title=_("{block}: contributions by series", block=theme.block_name(block)),
        unit=_unit(measure),
        x=by_series.index,
        layers=[*layers, total],
        forecast_from=first_forecast,
        recent_from=_recent_from(by_series, measure),
        digits=2,
    )


def ranking_chart(
    block: str,
    by_series: pd.DataFrame,
    when: str,
    measure: Measure,
    labels: Mapping[str, str],
    colour: str,
) -> Chart:
    """One block's series in one period, from the largest lift to the largest drag."""
    kept = _largest(by_series, by_series.loc[when], _RANKED_SERIES, labels)
    ranked = sorted(((name, values[when]) for name, values in kept), key=lambda one: -one[1])
    values = [value for _name, value in ranked]
    return Chart(
        title=f"{theme.block_name(block)}, {period(when)}",
        unit=_unit(measure),
        x=[name for name, _value in ranked],
        x_kind="category",
        horizontal=True,
        layers=[Bars(name=_("Contribution"), values=values, colour=colour)],
        digits=3,
    )


def block_table(by_block: pd.DataFrame, first_forecast: str, measure: Measure) -> Table:
    """The last eight periods, with forecasts starred."""
    shown = by_block.tail(8)
    rows = [[theme.block_name(block), *values] for block, values in shown.items()]
    return Table(
        title=_("Contributions in figures"),
        columns=[
            _unit(measure),
            *(period(one) + ("*" if one >= first_forecast else "") for one in shown.index),
        ],
        rows=[*rows, [measure.name, *shown.sum(axis=1)]],
        digits=2,
        strong=[len(rows)],
        note=_("* Forecast, in whole or in part."),
    )
