"""Six-month forecasts of every monthly series, with the same procedure's past record."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd
import scipy

from nowcast_core.cache import memo
from nowcast_core.data.dataset import Dataset
from nowcast_core.data.periods import period_index, period_label
from nowcast_core.indicators.arima import HORIZON, REACH, Arima, Criterion
from nowcast_core.indicators.regressions import Cut
from nowcast_core.indicators.result import MODELS, Bulletin, Indicator, simple_forecasts
from nowcast_core.indicators.sample import monthly_values
from nowcast_core.messages import InputError, Message, msg
from nowcast_core.parallel import each
from nowcast_core.progress import Progress, silent

ORIGINS = 24


@dataclass(frozen=True, kw_only=True)
class Settings:
    """`drivers` names a series' own; each of the `surveys` is tried for every series."""

    criterion: Criterion = "bic"
    drivers: Mapping[str, Sequence[str]] = field(default_factory=dict)
    surveys: Sequence[str] = ()


class _Fit(NamedTuple):
    """Each model's path and the bands, in published units, and what the regressions used."""

    paths: dict[str, np.ndarray]
    uses: dict[str, tuple[str, ...]]
    arima: Arima


def _fit(cut: Cut, name: str, drivers: Sequence[str], surveys: Sequence[str]) -> _Fit:
    # A wrong verdict of stationarity costs far more than a needless difference, so a model in
    # levels must also have forecast better than the one in differences.
    sample = cut.samples[name]
    arima = min(cut.arima(name), cut.arima(name, sample.kind), key=lambda one: one.holdout_error)
    fitted = cut.regressions(name, drivers, surveys)
    paths = {"arima": arima.path} | {model: one.path for model, one in fitted.items()}
    average = np.mean(list(paths.values()), axis=0)
    for share in (30, 60, 90):
        half = scipy.special.ndtri(0.5 + share / 200) * arima.deviation
        paths |= {f"low_{share}": average - half, f"high_{share}": average + half}
    paths = {key: sample.published(path) for key, path in ({"average": average} | paths).items()}
    return _Fit(paths, {model: one.uses for model, one in fitted.items()}, arima)


def _forecast(cut: Cut, name: str, settings: Settings) -> _Fit:
    if name in cut.failures:
        raise InputError(cut.failures[name])
    asked = name, tuple(settings.drivers.get(name, ())), tuple(settings.surveys)
    with (
        suppress(ArithmeticError, np.linalg.LinAlgError),
        np.errstate(over="raise", invalid="ignore"),
    ):
        fit = memo(("indicator", cut.key, cut.criterion, asked), partial(_fit, cut, *asked))
        if np.isfinite(list(fit.paths.values())).all():
            return fit
    raise InputError("No model could be fitted. Look for a misplaced value or a change of units.")


def _record(
    data: Dataset, settings: Settings, actual: dict[str, np.ndarray], origin: int
) -> dict[str, pd.DataFrame]:
    """The forecasts from one origin that have an outturn, for each series that had any."""
    cut, record = Cut(data.as_of(origin), settings.criterion), {}
    for name, values in actual.items():
        with suppress(InputError):
            paths, sample = _forecast(cut, name, settings).paths, cut.samples[name]
            outturns = values[sample.last + 1 - data.first :][:HORIZON]
            if (known := np.flatnonzero(~np.isnan(outturns))).size:
                columns = paths | simple_forecasts(sample) | {"actual": outturns}
                made = {"origin": period_label(origin), "horizon": known + 1}
                record[name] = pd.DataFrame(made | {k: v[known] for k, v in columns.items()})
    return record


def _notes(cut: Cut, name: str, settings: Settings, fit: _Fit) -> Iterator[Message]:
    sample, chosen = cut.samples[name], settings.drivers.get(name, ())
    yield from sample.notes
    if recent := [month for month in fit.arima.spikes if month > sample.last - 3]:
        yield msg(
            "The move in {month} was exceptional. The band reflects ordinary months, and is "
            "too narrow if the turmoil goes on.",
            month=period_label(recent[-1]),
        )
    for other in dict.fromkeys([*chosen, *settings.surveys]):
        if other in cut.failures:
            yield msg("'{name}' is not used. {reason}", name=other, reason=cut.failures[other])
    for model, asked in (("drivers", chosen), ("survey", set(settings.surveys) - {name})):
        if asked and model not in fit.paths:
            yield msg(
                "{model}: left out, as the chosen series share too few months with this one "
                "or give an unstable equation. Choose fewer or longer series.",
                model=MODELS[model],
            )


def monthly_names(data: Dataset) -> list[str]:
    names = [row.series for row in data.table if row.frequency == "M" and row.form != "event"]
    if not names:
        raise InputError("The bulletin needs monthly series, and this data set has none.")
    return names


def bulletin(
    data: Dataset,
    settings: Settings | None = None,
    names: Sequence[str] | None = None,
    origins: int = ORIGINS,
    progress: Progress = silent,
) -> Bulletin:
    """Forecast the named monthly series, or all, and again from each of `origins` earlier months.

    Each earlier forecast starts afresh from the data known then: tests, models and drivers.
    """
    settings = settings or Settings()
    names = list(dict.fromkeys(names or monthly_names(data)))
    drivers = [other for name, own in settings.drivers.items() for other in (name, *own)]
    for name in (*names, *drivers, *settings.surveys):
        if data.info(name).frequency != "M":
            raise InputError("'{name}' is not monthly. Choose a monthly series.", name=name)
    earlier = range(max(data.origin - origins, data.first), data.origin)
    steps, values = len(names) * (len(earlier) + 1), data.values
    actual = {name: monthly_values(values[:, data.column(name)], data.info(name)) for name in names}

    now, fits, failures = Cut(data, settings.criterion), {}, {}
    for done, name in enumerate(names):
        progress(done, steps)
        try:
            if name in now.samples and data.origin + HORIZON - now.samples[name].last > REACH:
                raise InputError(
                    "The series stops in {month}, over a year ago. Add its later values.",
                    month=period_label(now.samples[name].last),
                )
            fits[name] = _forecast(now, name, settings)
        except InputError as error:
            failures[name] = error.message

    replay = partial(_record, data, settings, {name: actual[name] for name in fits})
    records = each(replay, earlier, lambda done, _: progress((done + 1) * len(names), steps))

    indicators = {}
    for name, fit in fits.items():
        sample = now.samples[name]
        whole = pd.Series(actual[name], period_index(data.first, len(values), "M"))
        history = whole.loc[whole.first_valid_index() : whole.last_valid_index()]
        ahead = pd.DataFrame(fit.paths, period_index(sample.last + 1, REACH, "M"))
        past = [one[name] for one in records if name in one]
        indicators[name] = Indicator(
            sample=sample,
            history=history,
            forecasts=ahead.iloc[: HORIZON + max(data.origin - sample.last, 0)],
            outlook=pd.concat([history, ahead["average"]]),
            arima=fit.arima,
            uses=fit.uses,
            record=pd.concat(past, ignore_index=True) if past else pd.DataFrame(),
            notes=tuple(_notes(now, name, settings, fit)),
        )
    months = period_index(data.origin + 1, HORIZON, "M")
    return Bulletin(months=months, indicators=indicators, failures=failures)
