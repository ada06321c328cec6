"""A channel's result as sentences, charts, tables and a slide."""

from nowcast_core.models.shared.var_roles import Role
from nowcast_core.transmission.analysis import BANDS, Response, Transmission
from nowcast_core.transmission.channels import CHANNELS, PRIORS, ROLES
from nowcast_core.transmission.priors import Prior
from nowcast_core.transmission.quarters import Variable
from nowcast_core.transmission.responses import QUARTERS
from nowcast_ui.drawing import theme
from nowcast_ui.drawing.charts import Band, Chart, Layer, Line, Mark, Table
from nowcast_ui.drawing.slide import Part, Slide, Workbook
from nowcast_ui.language.i18n import _, percent, period, sentences, share, tr
from nowcast_ui.language.units import band_name, plain_name, points

_BAND_COLOURS = dict(zip(BANDS, theme.FAN.values(), strict=False))


def _name(variable: Variable) -> str:
    return plain_name(variable.info.name, variable.info.form)


def amount(variable: Variable, value: float, digits: int = 2, signed: bool = True) -> str:
    return points(value, digits, signed) if variable.is_rate else percent(value, digits, signed)


def _values(result: Transmission, response: Response) -> dict[str, object]:
    digits = next((d for d in (0, 1) if round(result.size, d) == result.size), 2)
    return {
        "name": result.shock.info.name,
        "size": amount(result.shock, result.size, digits),
        "peak": amount(response.variable, abs(response.peak), signed=False),
        "lag": response.lag,
    }


def _as_assumed(response: Response) -> bool:
    return response.assumed * response.peak > 0


def finding(result: Transmission) -> str:
    gdp = result.responses["gdp"]
    values = _values(result, gdp)
    if not gdp.significance and not _as_assumed(gdp):
        return _("A shock of {size} to “{name}” has no clear effect on GDP.", **values)
    if gdp.peak < 0:
        return _("A shock of {size} to “{name}” lowers GDP by {peak} in quarter {lag}.", **values)
    return _("A shock of {size} to “{name}” raises GDP by {peak} in quarter {lag}.", **values)


def context(result: Transmission) -> list[str]:
    """What follows the finding: how firm it is, prices, and the chance of recession."""
    texts = _firmness(result), _on_prices(result), assumptions(result), _recession(result)
    return [text for text in texts if text]


def assumptions(result: Transmission, way: float = 1) -> str:
    """Which responses were assumed. With `way` -1, for a shock in the other direction."""
    roles = {ROLES[one.variable.role]: one.assumed * way for one in shown_order(result)}
    assumed = [
        _("{role} up", role=role) if sign > 0 else _("{role} down", role=role)
        for role, sign in roles.items()
        if sign
    ]
    if not assumed:
        return ""
    return _(
        "Assumed for quarters {low} to {high}: {signs}. Only the size comes from the data.",
        low=QUARTERS[0],
        high=QUARTERS[-1],
        signs=", ".join(text if text[:2].isupper() else text.lower() for text in assumed),
    )


def _firmness(result: Transmission) -> str:
    gdp = result.responses["gdp"]
    if gdp.significance and result.is_puzzle(gdp):
        return _("This more likely shows the bank's foresight than the effect of its policy.")
    if gdp.significance and not gdp.assumed:
        weak = gdp.significance == min(BANDS)
        return _("The evidence is weak: the 90% band includes zero.") if weak else ""
    low, high = (amount(gdp.variable, edge) for edge in gdp.bands[max(BANDS)][:, gdp.lag])
    return _(
        "The data allow anything from {low} to {high} in quarter {lag} (the 90% band).",
        low=low,
        high=high,
        lag=gdp.lag,
    )


def _on_prices(result: Transmission) -> str:
    prices = result.responses.get("prices")
    if prices is None:
        return ""
    if not prices.significance and not _as_assumed(prices):
        return _("It has no clear effect on the price level.")
    if result.is_puzzle(prices):
        return _("Prices move in step with the rate, which is a known puzzle of small VARs.")
    values = _values(result, prices)
    if prices.peak < 0:
        return _("The price level is {peak} lower in quarter {lag}.", **values)
    return _("The price level is {peak} higher in quarter {lag}.", **values)


def method(result: Transmission) -> str:
    first, last = map(str, result.levels.index[[0, -1]])
    fit = {"first": first, "last": last, "prior": PRIORS[result.prior.name]}
    if result.identification == "signs":
        return _(
            "Medians with 68% and 90% posterior bands. Bayesian VAR, {first} to {last}; "
            "prior: {prior}; lags: {lags}. Sign restrictions, which {share} of the candidate "
            "shocks met. Dashed lines show the recursive order, which assumes no sign.",
            lags=result.setup.lags,
            share=percent(100 * result.fitting),
            **fit,
        )
    return _(
        "Medians with 68% and 90% posterior bands. Bayesian VAR, {first} to {last}; "
        "prior: {prior}; lags: {lags}. Order: {order}.",
        lags=result.setup.lags,
        order=" → ".join(tr(ROLES[role]) for role in result.responses),
        **fit,
    )


def _recession(result: Transmission) -> str:
    without, chance = share(result.recession.baseline), share(result.recession.with_shock)
    if without == chance:
        return _("The chance of a recession within a year is {chance} either way.", chance=chance)
    return _(
        "The chance of a recession within a year is {without}, or {chance} with the shock.",
        without=without,
        chance=chance,
    )


def response_chart(result: Transmission, response: Response, legend: bool = True) -> Chart:
    variable = response.variable
    layers: list[Layer] = [
        Band(name=band_name(held), low=low, high=high, colour=_BAND_COLOURS[held], legend=legend)
        for held, (low, high) in response.bands.items()
    ]
    if result.identification == "signs":
        recursive = Line(name=_("Recursive order"), values=response.at_mean, legend=legend)
        layers.append(recursive.changed(colour=theme.NEGATIVE, style="dash", width=1.5))
    unit = _("Response, pp") if variable.is_rate else _("Response, %")
    if response.assumed:
        unit = _("{unit}, sign assumed", unit=_("pp") if variable.is_rate else "%")
    return Chart(
        title=_name(variable),
        unit=unit,
        x=range(len(response.median)),
        x_kind="number",
        x_title=_("Quarters after the shock"),
        layers=[*layers, Line(name=_("Median"), values=response.median, legend=legend)],
        marks=[Mark(y=0)],
    )


def shown_order(result: Transmission) -> list[Response]:
    """The shocked series, GDP and prices, then the rest."""
    lead: list[Role] = [result.shock.role, "gdp", "prices"]
    roles = dict.fromkeys([*lead, *result.responses])
    return [result.responses[role] for role in roles if role in result.responses]


def summary_table(result: Transmission) -> Table:
    def significance(response: Response) -> str:
        if _as_assumed(response):
            return _("Sign assumed")
        if response.significance is None:
            return _("No")
        return _("Yes, at {share}", share=share(response.significance))

    explained = {
        _("Significant"): _("The widest posterior band that leaves out zero at the peak."),
        _("Peak"): _("The median response where it is furthest from zero."),
        _("Lag, quarters"): _("When the peak comes; 0 is the quarter of the shock."),
    }
    responses = shown_order(result)
    cut_short = any(one.lag == result.setup.horizon for one in responses)
    return Table(
        title=_("Summary of the responses"),
        columns=[_("Series"), _("Direction"), *explained],
        rows=[
            [
                _name(one.variable),
                _("Rises") if one.peak > 0 else _("Falls"),
                significance(one),
                amount(one.variable, one.peak),
                one.lag,
            ]
            for one in responses
        ],
        help=explained,
        note=_("A peak in the last quarter shown may still be growing.") if cut_short else "",
    )


def priors_table(result: Transmission) -> Table:
    def settings(prior: Prior) -> str:
        values = prior.hyperparameters.items()
        return "; ".join(_("{name} = {value:g}", name=n, value=float(v)) for n, v in values) or "–"

    error = _("Hold-out RMSE")
    rows = [[tr(PRIORS[one.name]), settings(one), one.rmse] for one in result.scores]
    if not result.setup.prior:
        name = _("{prior}, by marginal likelihood", prior=PRIORS[result.prior.name])
        rows.append([name, settings(result.prior), None])
    return Table(
        title=_("The three priors on held-out quarters"),
        columns=[_("Prior"), _("Best settings"), error],
        rows=rows,
        digits=3,
        strong=[result.scores.index(result.prior) if result.setup.prior else len(result.scores)],
        help={
            _("Best settings"): _(
                "π1 and π2 are the prior variances of own and other lags; a larger α is a firmer "
                "belief in a random walk."
            ),
            error: _("Errors of forecasts one to four quarters ahead, in standard deviations."),
        },
        note=_(
            "The prior in use is in bold. Four-quarter windows held out: {count}.",
            count=result.holdouts,
        ),
    )


def recession_table(result: Transmission) -> Table:
    baseline, with_shock, last, about_nowcast = result.recession
    meaning = _(
        "The share of simulated paths on which GDP falls two quarters running, ending between "
        "{first} and {last}. Without the shock, it is the same in every channel.",
        first=period(last + 1),
        last=period(last + 4),
    )
    return Table(
        title=_("Chance of a recession within a year"),
        columns=["", "%"],
        rows=[[_("Without the shock"), 100 * baseline], [_("With the shock"), 100 * with_shock]],
        digits=0,
        note=sentences(meaning, _("The paths lie about the nowcast.") if about_nowcast else ""),
    )


def slide(result: Transmission) -> Slide:
    gdp_first = sorted(shown_order(result)[:3], key=lambda one: one.variable.role != "gdp")
    charts: list[Part] = [response_chart(result, one) for one in gdp_first]
    channel = tr(CHANNELS[result.setup.channel].label)
    return Slide(
        title=finding(result),
        points=[" ".join(context(result))],
        parts=charts,
        note=sentences(f"{channel}.", method(result), *result.notes),
    )


def sheets(result: Transmission) -> Workbook:
    """All that an export holds."""
    names = [_name(one.variable) for one in result.responses.values()]
    data = Table.of(
        result.levels.set_axis(names, axis=1),
        _("Period"),
        title=_("Data of the VAR"),
        note=_("100 times the logarithm of the seasonally adjusted level; rates as they are."),
    )
    about = sentences(finding(result), *context(result), method(result), *result.notes)
    summary = summary_table(result).changed(note=about)
    charts = {
        tr(ROLES[one.variable.role]): response_chart(result, one) for one in shown_order(result)
    }
    tables = [summary, priors_table(result), recession_table(result)]
    return {_("Summary"): tables, **charts, _("Data"): data}
