"""A backtest in charts. `rows` are one model's rows of `Backtest.forecasts`."""

from collections.abc import Iterable

import pandas as pd

from nowcast_core.evaluation.scores import calibration, cumulative_gain, scores
from nowcast_ui.drawing import theme
from nowcast_ui.drawing.charts import Chart, Line, Mark, along, dots
from nowcast_ui.exhibits.accuracy.verdict import at_horizon, horizon_name, is_quarterly
from nowcast_ui.language.i18n import _

_FEWEST_PERIODS = 4


def _span(labels: pd.Series) -> tuple[list[str], list[Mark]]:
    """Every period from the first label to the last, and a shade over each gap of a quarter."""
    if labels.empty:
        return [], []
    x = list(pd.period_range(pd.Period(labels.min()), pd.Period(labels.max())).astype(str))
    missing = ~pd.Series(x, x).isin(labels)
    runs = pd.Series(x, x)[missing].groupby((~missing).cumsum())
    long = [run for _n, run in runs if len(run) >= 3 or "Q" in x[0]]
    return x, [
        Mark(label="" if place else _("Not scored"), x=run.iloc[0], until=run.iloc[-1])
        for place, run in enumerate(long)
    ]


def _naive(values: Iterable[float | None]) -> Line:
    return Line(name=_("Naive forecast"), values=values, colour=theme.GREY, style="dash")


def track_chart(rows: pd.DataFrame, model: str, unit: str, horizon: int | None = None) -> Chart:
    """Each period's forecasts beside its outturn and the naive forecast."""
    known = at_horizon(rows, horizon)
    x, marks = _span(known["period"])
    last, sparse = known.groupby("period").last(), bool(marks) or len(x) < 3
    earlier = [
        dots(
            _("Made in month {number}", number=month),
            along(x, made.set_index("period")["mean"]),
            theme.tint(theme.ACCENT, 0.3 * month),
            width=1.75,
        )
        for month, made in known[known["month"] < known["month"].max()].groupby("month")
    ]
    return Chart(
        title=_("Forecasts against outturns"),
        unit=unit,
        x=x,
        layers=[
            Line(name=_("Outturn"), values=along(x, last["actual"]), width=2.75, markers=sparse),
            Line(name=model, values=along(x, last["mean"]), colour=theme.ACCENT, markers=True),
            _naive(along(x, last["naive"])),
            *earlier,
        ],
        marks=marks,
        recent_from=x[0] if x else None,
        note=_("The naive forecast repeats the last published growth.")
        if not earlier
        else _(
            "Lines show the forecasts made in a quarter's last month, and points the earlier "
            "ones. The naive forecast repeats the last published growth."
        ),
    )


def gain_chart(rows: pd.DataFrame, model: str, horizon: int) -> Chart:
    gain = cumulative_gain(rows, horizon).iloc[:, 0]
    x, marks = _span(gain.index.to_series())
    return Chart(
        title=_("Cumulative gain over the naive forecast"),
        unit=_("Squared errors saved, pp²"),
        x=x,
        layers=[Line(name=model, values=gain.reindex(x).ffill(), colour=theme.ACCENT)],
        marks=[*marks, Mark(y=0)],
        recent_from=x[0],
        note=_(
            "The line rises while the model is the more accurate. One leap means that the gain "
            "came from one episode."
        ),
    )


def arrival_chart(rows: pd.DataFrame, model: str) -> Chart:
    """RMSE from the earliest forecast of a period to the last, on the same periods if it can be."""
    quarterly, rows = is_quarterly(rows), rows.dropna(subset=["actual"])
    steps = rows.groupby("period")["mean"].transform("size")
    whole = rows[steps == rows.groupby(["horizon", "month"]).ngroups]
    alike = whole["period"].nunique() >= _FEWEST_PERIODS
    table = scores(whole if alike else rows, by=["horizon", "month"])
    table = table.sort_values(["horizon", "month"], ascending=[False, True])
    left = table["horizon"] * (3 if quarterly else 1) - table["month"]
    names = [horizon_name(horizon, quarterly) for horizon in table["horizon"]]
    x = [str(months).replace("-", "−") for months in left] if quarterly else names
    current = [label for label, h in zip(x, table["horizon"], strict=True) if h == 1 and quarterly]
    marks = [Mark(label=_("Current quarter"), x=one, until=current[-1]) for one in current[:1]]
    return Chart(
        title=_("Error as the data arrives"),
        unit=_("RMSE, pp"),
        x=x,
        x_kind="category",
        x_title=_("Months until the quarter ends") if quarterly else "",
        layers=[
            Line(name=model, values=table["rmse"], colour=theme.ACCENT, markers=True),
            _naive(table["naive_rmse"]),
        ],
        marks=[*marks, Mark(y=0)],
        note=_(
            "A good model's error falls with each month of data. Every point scores the same "
            "periods, {first} to {last}.",
            first=whole["period"].min(),
            last=whole["period"].max(),
        )
        if alike
        else _("The window is short, so the points score different periods."),
    )


def calibration_chart(rows: pd.DataFrame, model: str) -> Chart:
    held = 100 * calibration(rows)
    bands = [round(100 * band) for band in held.index]
    return Chart(
        title=_("Do the fans mean what they say?"),
        unit=_("Outturns inside the band, %"),
        x=bands,
        x_kind="number",
        x_title=_("Band of the fan, %"),
        layers=[
            Line(name=model, values=held, colour=theme.ACCENT, markers=True),
            Line(name=_("A perfect fan"), values=bands, colour=theme.GREY, style="dash"),
        ],
        y_range=(0, 104),
        digits=0,
        note=_("Below the dashed line the fans were too narrow; above it, too wide."),
    )
