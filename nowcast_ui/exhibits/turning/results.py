"""The turning-point model's sentences, charts, tables and slide."""

from collections.abc import Mapping
from itertools import pairwise

import pandas as pd

from nowcast_core.turning.analysis import EXPERIMENTAL, VARIABLES, TurningPoints, Variant
from nowcast_ui.drawing import theme
from nowcast_ui.drawing.charts import Band, Chart, Layer, Line, Mark, Table, along, dots
from nowcast_ui.drawing.slide import Part, Slide
from nowcast_ui.exhibits.turning.sources import ROLES
from nowcast_ui.language.i18n import _, percent, tr

Prices = Mapping[str, pd.Series]
"""For the variables to be shown in current prices, their ratio to constant prices by year."""


def _variants(result: TurningPoints) -> dict[str, Variant]:
    turned = {_("With turning points"): result.with_turns} if result.with_turns.turns else {}
    return turned | {_("Without turning points"): result.without_turns}


def _span(first: int, last: int) -> str:
    return f"{first}–{last}" if last > first else str(first)


def finding(result: TurningPoints) -> tuple[str, str]:
    """The answer, and how it compares."""
    turned, plain, until = result.with_turns, result.without_turns, result.until
    if not result.naive:
        path = turned.paths["gdp", "mean"]
        growth = 100 * ((path.iloc[-1] / path[until]) ** (1 / (path.index[-1] - until)) - 1)
        return _(
            "On the mean path, GDP changes by {growth} a year in {years}.",
            growth=percent(growth, signed=True),
            years=_span(until + 1, path.index[-1]),
        ), _("No years are held out. End the calibration earlier to see how the model forecasts.")
    years = _span(until + 1, result.actual.index[-1])
    error, naive = percent(turned.holdout["gdp"]), percent(result.naive["gdp"])
    if turned.turns:
        sentence = _(
            "With turning points ({turns}), the GDP forecast for {years} misses by {error} on "
            "average; without them, by {other}.",
            turns=", ".join(map(str, turned.turns)),
            years=years,
            error=error,
            other=percent(plain.holdout["gdp"]),
        )
    else:
        sentence = _(
            "Without turning points, the GDP forecast for {years} misses by {error} on average.",
            years=years,
            error=error,
        )
    if result.naive["gdp"] < turned.holdout["gdp"]:
        return sentence, _("Simply repeating {year} does better: {error}.", year=until, error=naive)
    return sentence, _("Simply repeating {year} does worse: {error}.", year=until, error=naive)


def chart(result: TurningPoints, variable: str, prices: Prices) -> Chart:
    x, ratio = [str(year) for year in result.with_turns.paths.index], prices.get(variable, 1.0)
    bands: list[Layer] = []
    lines: list[Layer] = []
    for name, variant in _variants(result).items():
        paths, plain = variant.paths[variable], not variant.turns
        colour = theme.NEGATIVE if plain else theme.ACCENT
        low, mean, high = (paths[part] * ratio for part in ("low", "mean", "high"))
        band, tint = _("{name}, 50% band", name=name), theme.tint(colour, 0.12 if plain else 0.25)
        bands.insert(0, Band(name=band, low=low, high=high, colour=tint, legend=False))
        lines.append(
            Line(name=name, values=mean, colour=colour, style="dash" if plain else "solid")
        )
    actual = along(x, result.actual[variable] * ratio)
    return Chart(
        title=_(ROLES[variable]),
        unit=_("Current prices") if variable in prices else _("Constant prices"),
        x=x,
        layers=[*bands, *lines, dots(_("Outturn"), actual, theme.INK, width=3)],
        marks=[Mark(x=str(year), label=_("Turn")) for year in result.with_turns.turns],
        forecast_from=str(result.until + 1),
        recent_from=x[0],
        note=_("Lines are means of 2,500 paths; each band holds half of them."),
    )


def errors_table(result: TurningPoints) -> Table:
    first, last = result.actual.index[[0, -1]]
    spans = [_("hold-out {years}", years=_span(result.until + 1, last))] * bool(result.naive)
    spans.append(_("fit {years}", years=_span(first + 1, result.until)))
    headings = [f"{_(ROLES[variable])}, {span}" for span in spans for variable in VARIABLES]
    rows = [
        [name, *variant.holdout.values(), *variant.fit.values()]
        for name, variant in _variants(result).items()
    ]
    if result.naive:
        rows.append([_("Repeating {year}", year=result.until), *result.naive.values(), None, None])
    held = _("Hold-out: these years took no part in the calibration.")
    fitted = _("The fit inside the calibration, which is not a forecast.")
    return Table(
        title=_("Mean absolute percentage error"),
        columns=[_("Forecast"), *headings],
        rows=rows,
        strong=[0],
        help=dict.fromkeys(headings[:-2], held) | dict.fromkeys(headings[-2:], fitted),
    )


def parameters_table(result: TurningPoints) -> Table:
    rows = []
    for name, variant in _variants(result).items():
        found = variant.parameters
        edges = pairwise([result.actual.index[0], *variant.turns, result.until + 1])
        for index, ((first, stop), delta) in enumerate(zip(edges, found.depreciation, strict=True)):
            shared = [found.productivity, found.step, found.shock] if not index else [""] * 3
            rows.append([name * (not index), _span(first, stop - 1), delta, *shared])
    explained = {
        "δ": _("The rate of depreciation, which jumps at each turning point."),
        "A₀": _("Output per unit of capital in the first year."),
        "Δ": _("The model's time step; twelve steps make a year."),
        "σ": _("The shock's standard deviation, estimated from the misses of GDP."),
    }
    return Table(
        title=_("Calibrated parameters"),
        columns=[_("Model"), _("Years"), *explained],
        rows=rows,
        digits=4,
        help=explained,
    )


def sheets(result: TurningPoints, prices: Prices) -> dict[str, list[Part]]:
    content: dict[str, list[Part]] = {
        _("Results"): [errors_table(result), parameters_table(result)]
    }
    for variable in VARIABLES:
        shown = [{}, prices] if variable in prices else [{}]
        content[_(ROLES[variable])] = [chart(result, variable, one) for one in shown]
    return content


def slide(result: TurningPoints, prices: Prices, source: str) -> Slide:
    sentence, detail = finding(result)
    return Slide(
        title=sentence,
        parts=[chart(result, variable, prices) for variable in VARIABLES],
        points=[f"{source}. {detail}"],
        note=tr(EXPERIMENTAL),
    )
