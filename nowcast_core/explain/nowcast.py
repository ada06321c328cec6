"""The nowcast in full: means, fans, contributions and warnings."""

from dataclasses import replace

import numpy as np

from nowcast_core.checks.ranking import checks
from nowcast_core.contribution_keys import NOT_BLOCKS
from nowcast_core.data.dataset import Dataset
from nowcast_core.data.periods import period_label
from nowcast_core.evaluation.fans import FEWEST_ERRORS
from nowcast_core.evaluation.hindsight import shown_fans
from nowcast_core.evaluation.points import far_point_of, point_of
from nowcast_core.evaluation.replay import Replay
from nowcast_core.explain.contributions import contributions
from nowcast_core.forecast import Forecast, PeriodForecast, YearForecast
from nowcast_core.messages import msg
from nowcast_core.outlook.years import published_years, year_forecasts, yearly_replay
from nowcast_core.preparation.panel import Panel
from nowcast_core.preparation.selection import unmatched
from nowcast_core.progress import Progress, silent
from nowcast_core.specification import Specification

_SHORT_YEARS = 10


def nowcast(
    data: Dataset,
    spec: Specification | None = None,
    *,
    calibrate: bool = True,
    progress: Progress = silent,
) -> Forecast:
    """Forecast from the first unpublished period to `spec.ahead` past the origin's.

    Calibrating the fans refits the model at up to 40 earlier origins, and reports its progress.
    Without it the answer is immediate, with the same means, the model's own fans and no years.
    """
    spec = spec or Specification()
    bare = bare_forecast(data, spec, calibrate=calibrate, progress=progress)
    parts = contributions(data, spec).by_block.iloc[-len(bare.forecasts) :]
    parts = parts.drop(columns=[k for k in NOT_BLOCKS if k in parts and not parts[k].any()])
    explained = (replace(f, contributions=parts.loc[f.period].to_dict()) for f in bare.forecasts)
    replay = _as_today(Replay(data, spec))
    return replace(
        bare,
        forecasts=tuple(explained),
        checks=checks(data, spec, replay if calibrate else None),
        years=years(data, spec) if calibrate else (),
        year_history=published_years(replay.fitted(data).panel.target),
    )


def bare_forecast(
    data: Dataset, spec: Specification, *, calibrate: bool = True, progress: Progress = silent
) -> Forecast:
    """`nowcast` without contributions, checks and years."""
    replay = _as_today(Replay(data, spec))
    fitted = replay.fitted(data)
    panel, target, point = fitted.panel, fitted.panel.target, point_of(fitted, spec.growth)
    fans = shown_fans(replay, data, point, calibrate, progress)
    members = {m.name: m.shown(spec.growth) for m in fitted.members}
    forecasts = tuple(
        PeriodForecast(
            period=target.period(target.published + row),
            horizon=point.first_horizon + row,
            mean=fan.centre,
            distribution=fan.skewed(spec.skew),
            past_errors=errors,
            contributions={},
            members={n: float(v[row]) for n, v in members.items() if len(members) > 1},
        )
        for row, (fan, errors) in enumerate(fans)
    )
    warnings = [*data.notes, *unmatched(data, spec), *fitted.notes]
    if (count := int(panel.estimation.sum())) < _SHORT_YEARS * target.per_year:
        warnings.append(
            msg(
                "The sample is short: only {count} periods of {name} to estimate on, under ten "
                "years. Treat the result with caution.",
                count=count,
                name=target.info.name,
            )
        )
    if point.widening > 1:
        warnings.append(
            msg(
                "Many indicators are moving far more than usual, so the fan is well beyond its "
                "normal width."
            )
        )
    if calibrate and not all(errors for _, errors in fans):
        warnings.append(
            msg(
                "The history gives fewer than {count} past errors to calibrate on, so the fan is "
                "the model's own, which is often too narrow.",
                count=FEWEST_ERRORS,
            )
        )
    history = target.history(spec.growth)
    return Forecast(
        target=target.info.series,
        label=target.info.name,
        frequency=target.info.frequency,
        form=target.info.form,
        model=spec.model,
        growth=spec.growth,
        as_of=period_label(data.origin),
        forecasts=forecasts,
        history={target.period(p): v for p, v in enumerate(history.tolist()) if not np.isnan(v)},
        data_share=_data_share(data, replay, panel),
        warnings=tuple({str(warning): warning for warning in warnings}.values()),
    )


def years(
    data: Dataset, spec: Specification | None = None, *, calibrate: bool = True
) -> tuple[YearForecast, ...]:
    """Calendar years to the one after the headline's, or to the last that `spec.ahead` ends."""
    spec = spec or Specification()
    replay = _as_today(yearly_replay(data, spec))
    fitted = replay.fitted(data)
    target = fitted.panel.target
    own, per_year = target.place(data.origin), target.per_year
    last = max(fitted.panel.headline // per_year + 1, (own + spec.ahead + 1) // per_year - 1)
    found = year_forecasts(replay, data, point_of(fitted, "yoy"), calibrate=calibrate)
    if spec.growth == "ytd":
        # Members weigh next year's periods each in their own way, which shows in the 4th decimal.
        to_date = far_point_of(fitted, "ytd")
        found = [one.centred(to_date.at(12 * one.year + 11)) for one in found]
    return tuple(one for one in found if one.year <= target.first // 12 + last)


def _as_today(replay: Replay) -> Replay:
    """With a delay for the target that gives earlier origins the same horizons as now."""
    data = replay.data
    target = replay.fitted(data).panel.target
    longest = data.origin - target.end(target.published - 1)
    delay = min(max(target.info.delay, longest - target.step + 1), max(longest, 0))
    if delay != target.info.delay:
        replay.data = data.with_row(target.info.series, delay=delay)
    return replay


def _data_share(data: Dataset, replay: Replay, panel: Panel) -> float:
    target = panel.target
    start = panel.headline * target.step
    columns = [data.column(name) for name in replay.settings.indicators]
    monthly = [column for column in columns if data.table[column].frequency == "M"]
    known = np.count_nonzero(~np.isnan(data.values[start : start + target.step, monthly]))
    return float(known / max(len(monthly) * target.step, 1))
