"""The target's parts as a sentence, stacked bars, tables and a slide."""

import pandas as pd

from nowcast_core.parts.result import REMAINDER, Parts
from nowcast_ui.drawing import theme
from nowcast_ui.drawing.charts import Bars, Chart, Table
from nowcast_ui.drawing.slide import Part, Slide
from nowcast_ui.exhibits.accuracy.tables import explained
from nowcast_ui.exhibits.contributions import charts as contributions
from nowcast_ui.language.i18n import N_, _, period, series_name, tr
from nowcast_ui.language.units import Measure

_COLOURS = (8, 4, 5, 7, 11, 9, 6, 10)
"""Places in `theme.SERIES` that no usual block has, in an order that suits large bars."""
_WEIGHTS = {
    "given": N_("The weights are as given."),
    "nominal": N_("The weights are shares at current prices in the base period."),
    "estimated": N_(
        "The weights are estimated from past growth, so they also stand for whatever moves with a "
        "part, such as the taxes on it."
    ),
}


def _name(parts: Parts, part: str) -> str:
    return _("Remainder") if part == REMAINDER else series_name(parts.labels[part])


def _frame(parts: Parts, figures: str = "contributions") -> pd.DataFrame:
    periods = (*parts.history, *parts.forecasts)
    frame = pd.DataFrame([getattr(one, figures) for one in periods], [p.period for p in periods])
    return frame.rename(columns=lambda part: _name(parts, part))


def finding(parts: Parts, measure: Measure) -> str:
    def named(part: str) -> str:
        """Within a sentence, a plain word loses its capital."""
        name = _("the remainder") if part == REMAINDER else _name(parts, part)
        return name[0].lower() + name[1:] if name[1:].islower() else name

    movers = [(named(part), value) for part, value in parts.headline.contributions.items()]
    return contributions.main_mover(movers, parts.period, measure) or _(
        "In {period}, no part moves {name}.", period=parts.period, name=measure.name
    )


def method(parts: Parts, measure: Measure) -> str:
    reconciled = _(
        "Each part is forecast on its own, and then reconciled to the model's {total}.",
        total=measure.stated(parts.headline.mean, 2),
    )
    return f"{reconciled} {_(_WEIGHTS[parts.weights_from])}"


def chart(parts: Parts, measure: Measure) -> Chart:
    frame = _frame(parts)
    places = (divmod(count, len(_COLOURS)) for count in range(len(parts.labels)))
    colours = [theme.tint(theme.SERIES[_COLOURS[at]], 0.55**lap) for lap, at in places]
    bars = [
        Bars(name=name, values=values, colour=colour)
        for (name, values), colour in zip(frame.items(), [*colours, theme.GREY], strict=True)
    ]
    return contributions.stacked_chart(
        bars,
        frame.sum(axis=1).rename(measure.name),
        parts.forecasts[0].period,
        measure,
        title=_("{name}: contributions by part", name=measure.name),
        note=_(
            "The remainder is what the parts leave out, such as taxes or inventories, and the "
            "effect of chain-linking and of inexact weights."
        ),
    )


def headline_table(parts: Parts, measure: Measure) -> Table:
    now = parts.headline
    rows = [
        [_name(parts, part), parts.weights.get(part), now.growth.get(part), value]
        for part, value in now.contributions.items()
    ]
    return Table(
        title=period(parts.period),
        columns=["", _("Weight, %"), _("Growth, {unit}", unit=measure.unit), _("Contribution")],
        rows=[*rows, [measure.name, None, now.mean, now.mean]],
        digits=[0, 1, 1, 2],
        strong=[len(rows)],
    )


def figures_table(parts: Parts, measure: Measure) -> Table:
    return contributions.figures_table(_frame(parts), parts.forecasts[0].period, measure)


def accuracy_table(parts: Parts) -> Table:
    help = explained(["forecasts", "rmse", "naive_rmse", "theil"]) | {
        _("RMSE before reconciling"): _("The RMSE of the part's own forecast, left as it was.")
    }
    rows = []
    for part, score in parts.accuracy.items():
        theil = score.rmse / score.naive_rmse if score.naive_rmse else None
        errors = [score.rmse, score.naive_rmse, theil, score.unreconciled_rmse]
        rows.append([_name(parts, part), score.forecasts, *errors])
    tested = _(
        "Errors in each part's own growth, in points, at the same month of earlier quarters. "
        "Parts and weights were refitted each time. Exceptional periods are not scored."
    )
    return Table(
        title=_("How well each part is forecast"),
        columns=["", *help],
        rows=rows,
        help=help,
        note=tested if rows else _("The history is too short to test the parts' forecasts on."),
    )


def slide(parts: Parts, measure: Measure) -> Slide:
    bars, scores = chart(parts, measure), parts.accuracy.items()
    worse = [_name(parts, part) for part, score in scores if score.rmse > score.naive_rmse]
    caution = _("In past tests the naive forecast did better for: {names}.", names=", ".join(worse))
    return Slide(
        title=finding(parts, measure),
        parts=[bars, headline_table(parts, measure)],
        points=[*map(tr, parts.warnings), *([caution] if worse else [])],
        note=f"{method(parts, measure)} {bars.note}",
    )


def sheets(parts: Parts, measure: Measure) -> dict[str, list[Part]]:
    now = headline_table(parts, measure).changed(note=method(parts, measure))
    return {
        _("By part"): [chart(parts, measure)],
        _("Parts' growth"): [Table.of(_frame(parts, "growth"), _("Period"), title=measure.unit)],
        _("Parts' weights and accuracy"): [now, accuracy_table(parts)],
    }
