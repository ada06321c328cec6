"""Contributions as charts, a table and a sentence. Frames are (period labels, blocks or series)."""

from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd

from nowcast_core.contribution_keys import CONSTANT, OWN_PAST, RESIDUAL
from nowcast_ui.drawing import theme
from nowcast_ui.drawing.charts import Bars, Chart, Layer, Line, Table, ranking
from nowcast_ui.language.i18n import N_, _, period
from nowcast_ui.language.units import Measure

CARRIED, UNEXPLAINED, JUDGEMENT = " carried", " unexplained", " judgement"
"""Further columns. A block's name never starts with a space."""
_NAMED_SERIES, _RANKED_SERIES = 6, 14
_BARS = {
    CARRIED: (N_("Carried over"), "#8E9AA9"),
    UNEXPLAINED: (N_("Unexplained"), "#D3D9E0"),
    JUDGEMENT: (N_("Judgement"), theme.JUDGEMENT),
}
_IN_A_SENTENCE = {
    OWN_PAST: N_("its own past"),
    RESIDUAL: N_("other factors"),
    CARRIED: N_("earlier periods' surprises"),
    UNEXPLAINED: N_("unexplained factors"),
}
_MEANINGS = {
    CONSTANT: N_(
        "The trend is the growth to expect when every indicator runs at its usual pace. The bars "
        "are departures from it."
    ),
    OWN_PAST: N_("Own past is what carries over from earlier periods."),
    RESIDUAL: N_(
        "Other is what the model does not explain in published periods, and its carry-over into "
        "the forecast."
    ),
    CARRIED: N_("Carried over is what earlier, published periods' surprises leave in this rate."),
    UNEXPLAINED: N_("Unexplained is what the indicators miss in the period itself."),
}


def split_other(by_block: pd.DataFrame, carried: Mapping[str, float] | None) -> pd.DataFrame:
    """The residual as its two sources. A round that was frozen without them keeps it whole."""
    if carried is None or RESIDUAL not in by_block:
        return by_block
    inherited = pd.Series(carried, by_block.index)
    sources = {CARRIED: inherited, UNEXPLAINED: by_block[RESIDUAL] - inherited}
    shown = {name: values for name, values in sources.items() if values.abs().max() > 1e-9}
    return by_block.drop(columns=RESIDUAL).assign(**shown)


def bar_name(column: str) -> str:
    return _(_BARS[column][0]) if column in _BARS else theme.block_name(column)


def points_unit(measure: Measure) -> str:
    if measure.form == "asis":
        return measure.unit
    return _("Percentage points, {basis}", basis=measure.basis)


def stacked_chart(
    bars: Iterable[Layer], total: pd.Series, first_forecast: str, measure: Measure, **words: Any
) -> Chart:
    """Contributions under the line of their total, a series with its name."""
    return Chart(
        unit=points_unit(measure),
        x=total.index,
        layers=[*bars, Line(name=str(total.name), values=total, markers=True, width=2)],
        forecast_from=first_forecast,
        # Monthly bars need a shorter range than the usual one to stay wide enough.
        recent_from=total.index[-30:][0] if measure.frequency == "M" else None,
        **words,
    )


def _in_a_sentence(block: str) -> str:
    usual = theme.block_name(block)
    shown = block if usual == block else usual.lower()
    return _(_IN_A_SENTENCE[block]) if block in _IN_A_SENTENCE else shown


def main_block(parts: Mapping[str, float], said: str, measure: Measure) -> str:
    """The block that moves the figure most, unless what was `said` names it."""
    blocks = [name for name in parts if name not in (CONSTANT, *_IN_A_SENTENCE)]
    block = max(blocks, key=lambda name: abs(parts[name]), default=None)
    if block is None or not round(parts[block], 2):
        return ""
    named = f"{_in_a_sentence(block)} ({measure.change(parts[block], 2)})"
    return "" if named in said else _("Of the blocks, the largest mover is {main}.", main=named)


def finding(parts: Mapping[str, float], when: str, measure: Measure) -> str:
    """What moves one period's figure furthest from the trend, be it a block or not."""
    movers = [(_in_a_sentence(name), value) for name, value in parts.items() if name != CONSTANT]
    return main_mover(movers, when, measure) or _(
        "In {period}, nothing moves {name} from its trend.", period=when, name=measure.name
    )


def main_mover(movers: list[tuple[str, float]], when: str, measure: Measure) -> str:
    """The largest of some named contributions, and any that visibly pulls the other way."""
    ranked = sorted((one for one in movers if round(one[1], 2)), key=lambda one: -abs(one[1]))
    if not ranked:
        return ""
    lifts = ranked[0][1] > 0
    named = [(f"{name} ({measure.change(value, 2)})", value) for name, value in ranked]
    against = [text for text, value in named if (value > 0) != lifts and round(value, 1)]
    values = {"period": period(when), "name": measure.name, "main": named[0][0]}
    if not against and lifts:
        return _("In {period}, the main lift to {name} is from {main}.", **values)
    if not against:
        return _("In {period}, the main drag on {name} is from {main}.", **values)
    values["against"] = against[0]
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
    """How the trend, the indicators and the rest add up to the figure."""
    rest = sum(parts.get(name, 0) for name in _IN_A_SENTENCE)
    total, trend = sum(parts.values()), parts.get(CONSTANT, 0)
    return _(
        "The trend ({trend}), the indicators together ({indicators}) and everything else ({rest}) "
        "add up to {total}.",
        trend=measure.figure(trend, 2),
        indicators=measure.change(total - trend - rest, 2),
        rest=measure.change(rest, 2),
        total=measure.stated(total, 2),
    )


def block_chart(
    by_block: pd.DataFrame,
    first_forecast: str,
    measure: Measure,
    trend: bool = True,
    *,
    floating: bool = False,
) -> Chart:
    """Departures from the trend as stacked bars, under the lines of the trend and the total.

    `floating` bars stand on the trend's line. Office cannot draw those as one series each.
    """
    bars = by_block.drop(columns=CONSTANT, errors="ignore")
    on_trend = trend and CONSTANT in by_block
    colours = theme.block_colours(bars.columns.difference(list(_BARS)))
    colours |= {column: colour for column, (_name, colour) in _BARS.items()}
    start = by_block[CONSTANT] if on_trend else pd.Series(0.0, by_block.index)
    above, below = bars.clip(lower=0).cumsum(axis=1), bars.clip(upper=0).cumsum(axis=1)
    bases = (above.where(bars >= 0, below) - bars).add(start, axis=0)
    layers: list[Layer] = [
        Bars(
            name=bar_name(block),
            values=values,
            base=bases[block] if on_trend and floating else None,
            colour=colours[block],
            key=block,
        )
        for block, values in bars.items()
    ]
    if on_trend:
        layers.append(Line(name=bar_name(CONSTANT), values=start, style="dash", width=1.75))
    name = measure.name if trend else _("{name} less its trend", name=measure.name)
    total = (start + bars.sum(axis=1)).rename(name)
    title = _("{name}: contributions by block", name=measure.name)
    drawn = by_block if on_trend else bars
    note = " ".join(_(text) for part, text in _MEANINGS.items() if part in drawn)
    return stacked_chart(layers, total, first_forecast, measure, title=title, note=note)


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
    layers = [
        Bars(name=name, values=values, colour=colour)
        for (name, values), colour in zip(kept, colours, strict=False)
    ]
    total = by_series.sum(axis=1).rename(_("Whole block"))
    title = _("{block}: contributions by series", block=theme.block_name(block))
    return stacked_chart(layers, total, first_forecast, measure, title=title)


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
    bars = Bars(name=_("Contribution"), values=[value for _name, value in ranked], colour=colour)
    names, title = [name for name, _value in ranked], f"{theme.block_name(block)}, {period(when)}"
    return ranking(names, bars, title=title, unit=points_unit(measure), digits=3)


def figures_table(named: pd.DataFrame, first_forecast: str, measure: Measure) -> Table:
    """Eight periods from just before the forecast, which is starred. Columns are as shown."""
    ahead = int((named.index >= first_forecast).sum())
    shown = named.tail(max(8, ahead + 1)).head(8)
    starred = [period(one) + ("*" if one >= first_forecast else "") for one in shown.index]
    rows = [[name, *values] for name, values in shown.items()]
    return Table(
        title=_("Contributions in figures"),
        columns=[points_unit(measure), *starred],
        rows=[*rows, [measure.name, *shown.sum(axis=1)]],
        strong=[len(rows)],
        note=_("* Forecast, in whole or in part."),
    )
