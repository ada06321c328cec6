"""A scenario in words: what was assumed, what follows, and how to read it."""

import numpy as np

from nowcast_core.data.forms import AS_THEY_ARE
from nowcast_core.scenarios.outcome import IndicatorPath, Outcome
from nowcast_core.scenarios.scenario import Assumption
from nowcast_core.transmission.channels import IDENTIFICATIONS
from nowcast_ui.exhibits.transmission.charts import assumptions as assumed_signs
from nowcast_ui.language.i18n import _, number, percent, period, sentences, tr
from nowcast_ui.language.units import Measure, points


def caveat(outcome: Outcome) -> str:
    """Whether the effects are correlations or a policy decision's."""
    if outcome.policy is None:
        return _(
            "These are conditional forecasts, not causal effects: they show what has usually come "
            "with such moves, whatever caused them."
        )
    result = outcome.policy.transmission
    decision = _(
        "“{name}” is read as a policy decision, with the effect that Transmission identifies "
        "({method}).",
        name=result.shock.info.name,
        method=tr(IDENTIFICATIONS[result.identification]).lower(),
    )
    rise = outcome.indicators[outcome.policy.series].gap.sum() >= 0
    others = _("The other assumptions are correlations.") if outcome.effects.shape[1] > 1 else ""
    return sentences(decision, assumed_signs(result, 1 if rise else -1), others)


def gap_in_words(path: IndicatorPath, coming: int = -1) -> str:
    value = path.gap[coming]
    if path.info.form in AS_THEY_ARE:
        return number(value, 2, signed=True)
    return points(value, 2) if path.info.form == "rate" else percent(value, signed=True)


def digits_for(values: np.ndarray) -> int:
    """Decimals that show about five significant figures, two at most."""
    return int(np.clip(4 - np.log10(max(np.nanmax(np.abs(values)), 1)) // 1, 0, 2))


def _described(assumption: Assumption, path: IndicatorPath) -> str:
    last = path.published + path.stated - 1
    values = {"name": path.info.name, "period": period(path.periods[last])}
    held = " " + _("It is then held.") if assumption.hold else ""
    if assumption.path is None:
        gap = gap_in_words(path, path.stated - 1)
        return _("{name}: {gap} against its baseline by {period}.", gap=gap, **values) + held
    value = number(path.scenario[last], digits_for(path.scenario[last:]))
    return _("{name}: a typed path, reaching {value} in {period}.", value=value, **values) + held


def assumptions(outcome: Outcome) -> list[str]:
    paths = [(one, outcome.indicators[one.series]) for one in outcome.scenario.assumptions]
    return [_described(one, path) for one, path in paths if path.assumed]


def finding(outcome: Outcome) -> str:
    """About the period in which the scenario is furthest from the baseline."""
    measure, effects = Measure.of(outcome.baseline), outcome.effects.sum(axis=1).to_numpy()
    place = int(np.abs(effects).argmax())
    base, new = outcome.baseline.forecasts[place], outcome.forecast.forecasts[place]
    if not round(effects[place], 2):
        return _("This scenario leaves the forecast of {name} at its baseline.", name=measure.name)
    digits = 1 if measure.figure(base.mean) != measure.figure(new.mean) else 2
    values = {
        "name": measure.name,
        "value": measure.stated(new.mean, digits),
        "period": new.period,
        "base": measure.figure(base.mean, digits),
    }
    if measure.form == "asis":
        return _("In this scenario, {name} is {value} in {period} (baseline: {base}).", **values)
    if measure.form == "rate":
        return _(
            "In this scenario, {name} moves by {value} in {period} (baseline: {base}).", **values
        )
    return _("In this scenario, {name} growth is {value} in {period} (baseline: {base}).", **values)


def years(outcome: Outcome) -> str:
    """The calendar years that the forecast completes; empty if there is none."""
    measure = Measure.of(outcome.baseline).annual()
    figures = ", ".join(
        _(
            "{value} in {year} (baseline: {base})",
            value=measure.figure(new.mean, 2),
            year=new.period,
            base=measure.figure(old.mean, 2),
        )
        for old, new in zip(outcome.baseline.years, outcome.forecast.years, strict=False)
    )
    return figures and _("The year as a whole: {figures}.", figures=figures)
