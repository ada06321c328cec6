"""The bulletin's forecasts, and what follows from them: changes, years' totals and quality."""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from nowcast_core.data.forms import INDEX_TO_DATE
from nowcast_core.data.periods import period_index
from nowcast_core.data.series import SeriesInfo
from nowcast_core.evaluation.measures import mae, mape, rmse, sign_test
from nowcast_core.indicators.arima import HORIZON, Arima
from nowcast_core.indicators.sample import Sample
from nowcast_core.messages import Message, msg

MODELS = {
    "average": msg("Average of the models"),
    "arima": msg("Seasonal ARIMA"),
    "drivers": msg("Regression on drivers"),
    "survey": msg("Regression on a survey"),
    "components": msg("Principal components"),
}
SIMPLE = {
    "naive": msg("Last value"),
    "seasonal_naive": msg("Same month last year"),
    "moving_average": msg("12-month average"),
}
_STOCKS_AND_PRICES = ("financial", "monetary", "prices")
_FLOW = re.compile(
    r"export|import|sales|orders|turnover|revenue|receipts|spending|expenditure|consumption|output"
    r"|production|freight|cargo|investment|remittance|экспорт|импорт|оборот|продаж|выручк|расход"
    r"|поступлен|потреблен|выпуск|производств|добыч|перевоз|инвестиц"
)
_NO_SUM = re.compile(
    r"index|indicator|= ?100|%|price|stock|inventor|outstanding|unfilled|employ|payroll|average"
    r"|\bper\b|\brat(e|io)\b|annuali[sz]ed|saar|survey|индекс|\bифо\b|\bцен|запас|остат|накоплен"
    r"|числен|занят|средн|опрос"
)


def is_flow(info: SeriesInfo, values: np.ndarray) -> bool:
    """Whether the months add up to a year; in doubt they do not.

    A total since January does. A level must be named as a flow, and not look like an index.
    """
    if info.form != "level":
        return info.form == "ytd"
    name = info.name.casefold()
    # An index equals 100 in its base period, whatever its label says.
    passes_100 = np.nanmin(values) <= 101 and np.nanmax(values) >= 99
    doubtful = passes_100 or info.block in _STOCKS_AND_PRICES or _NO_SUM.search(name)
    return bool(_FLOW.search(name)) and not doubtful


def simple_forecasts(sample: Sample) -> dict[str, np.ndarray]:
    year = sample.published(sample.y[-12:])
    return {
        "naive": np.full(HORIZON, year[-1]),
        "seasonal_naive": year[:HORIZON],
        "moving_average": np.full(HORIZON, year.mean()),
    }


@dataclass(frozen=True, eq=False, kw_only=True)
class Indicator:
    """One series' forecasts, in its published units.

    `forecasts` has a column for each model, and `low_90`, `high_90` and so on around the average.
    It runs from the first unpublished month to the bulletin's last. `record` has the past
    forecasts by origin and horizon, with the simple ones, the bands and the `actual` value.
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

    def change(self, months: int, values: pd.DataFrame | None = None) -> pd.Series | pd.DataFrame:
        """Of the outlook, or of other `values`, on the outlook so many months earlier."""
        values = self.outlook if values is None else values
        before = self.outlook.shift(months).reindex(values.index)
        if self.is_amount:
            return 100 * (values.div(before.where(before > 0), axis=0) - 1)
        return values.sub(before, axis=0)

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
        """A row for each model and simple forecast; none if there is no past forecast.

        `z_naive`, `p_naive` and so on are sign tests, in which a negative Z favours the row.
        """
        past, rows = self.record, {}
        names = [name for name in MODELS | SIMPLE if name in past]
        errors = {name: past["actual"].to_numpy() - past[name].to_numpy() for name in names}
        for name, every in errors.items():
            made = ~np.isnan(every)
            own, actual = every[made], past["actual"].to_numpy()[made]
            if own.size:
                rows[name] = row = {
                    "forecasts": own.size,
                    # A percentage of something that passes through zero means nothing.
                    "mape": mape(own, actual) if actual.min() > 0 else np.nan,
                    "mae": mae(own),
                    "rmse": rmse(own),
                    "theil": rmse(own) / (rmse(errors["naive"][made]) or np.nan),
                }
                for rival in SIMPLE if name in MODELS else ():
                    row[f"z_{rival}"], row[f"p_{rival}"] = sign_test(own, errors[rival][made])
        return pd.DataFrame.from_dict(rows, orient="index")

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
