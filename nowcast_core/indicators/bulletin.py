"""Six-month forecasts of every monthly series, with the same procedure's past record."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial

import numpy as np
import pandas as pd
from scipy.special import ndtri

from nowcast_core.cache import memo
from nowcast_core.data.dataset import Dataset
from nowcast_core.data.forms import INDEX_TO_DATE
from nowcast_core.data.periods import period_index, period_label
from nowcast_core.indicators.arima import HORIZON, REACH, Arima, Criterion
from nowcast_core.indicators.flows import is_flow
from nowcast_core.indicators.quality import quality_table, simple_forecasts
from nowcast_core.indicators.regressions import Cut
from nowcast_core.indicators.sample import Sample, monthly_values
from nowcast_core.messages import InputError, Message, msg
from nowcast_core.parallel import each
from nowcast_core.progress import Progress, silent

MODELS = {
    "average": msg("Average of the models"),
    "arima": msg("Seasonal ARIMA"),
    "drivers": msg("Regression on drivers"),
    "survey": msg("Regression on a survey"),
    "components": msg("Principal components"),
}
ORIGINS = 24


@dataclass(frozen=True, kw_only=True)
class Settings:
    """`drivers` names a series' own; each of the `surveys` is tried for every series."""

    criterion: Criterion = "bic"
    drivers: Mapping[str, Sequence[str]] = field(default_factory=dict)
    surveys: Sequence[str] = ()


@dataclass(frozen=True, kw_only=True)
class _Fit:
    """Each model's path of the sample's y, and the series that the regressions used."""

    paths: dict[str, np.ndarray]
    uses: dict[str, tuple[str, ...]]
    arima: Arima


@dataclass(frozen=True, eq=False, kw_only=True)
class Indicator:
    """One series' forecasts, in its published units.

    `forecasts` has a column for each model, and `low_90`, `high_90` and so on around the average.
    It runs from the first unpublished month to the bulletin's last. `record` has the past
    forecasts by origin and horizon, with the simple ones, the 90% band and the `actual` value.
    """

    sample: Sample
    history: pd.Series
    forecasts: pd.DataFrame
    outlook: pd.Series
    """The history and then the average forecast, far enough to complete the year."""
    arima: Arima
    uses: dict[str, tuple[str, ...]]
    record: pd.DataFrame
    notes: tuple[Message, ...]

    @property
    def is_amount(self) -> bool:
        """Whether its changes are in per cent. Those of rates and growth rates are in points."""
        return self.sample.log

    def change(self, months: int) -> pd.Series:
        before = self.outlook.shift(months)
        if self.is_amount:
            return 100 * (self.outlook / before.where(before > 0) - 1)
        return self.outlook - before

    def table(self) -> pd.DataFrame:
        """By forecast month: level, 90% band and changes, with last year's beside them."""
        now = pd.DataFrame(
            {"level": self.outlook, "month": self.change(1), "year": self.change(12)}
        )
        whole = now.join(now.shift(12).add_prefix("last_year_"))
        return self.forecasts[["low_90", "high_90"]].join(whole)

    def years(self) -> pd.DataFrame:
        """The first year with a forecast month, and the one before: `total`, `mean`, `change`.

        Only a flow has a sum. Growth on the month is compounded, and growth since January ends on
        the year's own. Indices, stocks, prices and rates have no total.
        """
        year = self.forecasts.index[0].year
        months = period_index((year - 2) * 12, 36, "M")
        values = self.outlook.interpolate().reindex(months).to_numpy().reshape(3, 12)
        form, mean = self.sample.info.form, values.mean(axis=1)
        base = 100 * (form == "pop100")
        compound = 100 * (np.prod(1 + (values - base) / 100, axis=1) - 1) + base
        totals = dict.fromkeys(INDEX_TO_DATE, values[:, -1]) | {"pop": compound, "pop100": compound}
        flow = is_flow(self.sample.info, self.history.to_numpy())
        total = 12 * mean if flow else totals.get(form, np.nan)
        frame = pd.DataFrame({"total": total, "mean": mean}, index=range(year - 2, year + 1))
        change = 100 * frame["mean"].pct_change() if self.is_amount else frame["mean"].diff()
        return frame.assign(change=change).iloc[1:]

    @cached_property
    def quality(self) -> pd.DataFrame:
        """Empty if there is no past forecast."""
        models = [name for name in MODELS if name in self.record]
        return quality_table(self.record, models) if len(self.record) else pd.DataFrame()

    @property
    def coverage(self) -> float:
        """The per cent of past outturns that fell in their 90% band."""
        past = self.record
        return float(100 * past["actual"].between(past["low_90"], past["high_90"]).mean())


@dataclass(frozen=True, kw_only=True)
class Bulletin:
    """`months` are the six after the origin. A series is in `indicators` or in `failures`."""

    months: pd.PeriodIndex
    indicators: dict[str, Indicator]
    failures: dict[str, Message]


def _fit(cut: Cut, name: str, settings: Settings) -> _Fit:
    # A wrong verdict of stationarity costs far more than a needless difference, so a model in
    # levels must also have forecast better than the one in differences.
    rivals = cut.arima(name), cut.arima(name, cut.samples[name].kind)
    arima = min(rivals, key=lambda one: one.holdout_error)
    regressions = {
        "drivers": cut.drivers(name, settings.drivers.get(name, ())),
        "survey": cut.survey(name, settings.surveys),
        "components": cut.components(name),
    }
    fitted = {model: one for model, one in regressions.items() if one}
    paths = {"arima": arima.path} | {model: one.path for model, one in fitted.items()}
    return _Fit(
        paths={"average": np.mean(list(paths.values()), axis=0), **paths},
        uses={model: one.uses for model, one in fitted.items()},
        arima=arima,
    )


def _forecast(cut: Cut, name: str, settings: Settings) -> tuple[_Fit, dict[str, np.ndarray]]:
    """The fit, and its paths and bands in published units."""
    if name in cut.failures:
        raise InputError(cut.failures[name])
    own = tuple(settings.drivers.get(name, ())), tuple(settings.surveys)
    try:
        with np.errstate(over="raise", invalid="ignore"):
            key = ("indicator", cut.key, name, cut.criterion, own)
            fit = memo(key, partial(_fit, cut, name, settings))
            paths = dict(fit.paths)
            for share in (30, 60, 90):
                half = ndtri(0.5 + share / 200) * fit.arima.deviation
                paths[f"low_{share}"] = paths["average"] - half
                paths[f"high_{share}"] = paths["average"] + half
            paths = {model: cut.samples[name].published(path) for model, path in paths.items()}
    except (ArithmeticError, np.linalg.LinAlgError):
        paths = {}
    if not paths or not np.isfinite(list(paths.values())).all():
        raise InputError(
            "No model could be fitted. Look for a misplaced value or a change of units."
        )
    return fit, paths


def _past(cut: Cut, name: str, settings: Settings, actual: np.ndarray, first: int) -> dict:
    """Columns of the record for one origin; none if the series could not be forecast then."""
    try:
        paths = _forecast(cut, name, settings)[1]
    except InputError:
        return {}
    sample = cut.samples[name]
    outturns = actual[sample.last + 1 - first :][:HORIZON]
    known = np.flatnonzero(~np.isnan(outturns))
    paths |= simple_forecasts(sample) | {"actual": outturns}
    kept = {k: v[known] for k, v in paths.items() if not k.endswith(("_30", "_60"))}
    return {"origin": period_label(cut.origin), "horizon": known + 1, **kept} if known.size else {}


def _records(
    data: Dataset, settings: Settings, actual: dict[str, np.ndarray], origin: int
) -> dict[str, dict]:
    cut = Cut(data.as_of(origin), settings.criterion)
    return {name: _past(cut, name, settings, own, data.first) for name, own in actual.items()}


def _notes(cut: Cut, name: str, settings: Settings, fit: _Fit) -> tuple[Message, ...]:
    notes = list(cut.samples[name].notes)
    if recent := [month for month in fit.arima.spikes if month > cut.samples[name].last - 3]:
        notes.append(
            msg(
                "The move in {month} was exceptional. The band reflects ordinary months, and is "
                "too narrow if the turmoil goes on.",
                month=period_label(recent[-1]),
            )
        )
    chosen = settings.drivers.get(name, ())
    for other in dict.fromkeys([*chosen, *settings.surveys]):
        if other in cut.failures:
            reason = cut.failures[other]
            notes.append(msg("'{name}' is not used. {reason}", name=other, reason=reason))
    for model, asked in (("drivers", chosen), ("survey", set(settings.surveys) - {name})):
        if asked and model not in fit.paths:
            notes.append(
                msg(
                    "{model}: left out, as the chosen series share too few months with this one "
                    "or give an unstable equation. Choose fewer or longer series.",
                    model=MODELS[model],
                )
            )
    return tuple(notes)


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

    replay = partial(_records, data, settings, {name: actual[name] for name in fits})
    records = each(replay, earlier, lambda done, _: progress((done + 1) * len(names), steps))

    indicators = {}
    for name, (fit, paths) in fits.items():
        sample = now.samples[name]
        whole = pd.Series(actual[name], period_index(data.first, len(values), "M"))
        history = whole.loc[whole.first_valid_index() : whole.last_valid_index()]
        ahead = pd.DataFrame(paths, period_index(sample.last + 1, REACH, "M"))
        past = [pd.DataFrame(one[name]) for one in records if one[name]]
        indicators[name] = Indicator(
            sample=sample,
            history=history,
            forecasts=ahead.iloc[: HORIZON + max(data.origin - sample.last, 0)],
            outlook=pd.concat([history, ahead["average"]]),
            arima=fit.arima,
            uses=fit.uses,
            record=pd.concat(past, ignore_index=True) if past else pd.DataFrame(),
            notes=_notes(now, name, settings, fit),
        )
    months = period_index(data.origin + 1, HORIZON, "M")
    return Bulletin(months=months, indicators=indicators, failures=failures)
