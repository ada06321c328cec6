"""A backtest in tables."""

from collections.abc import Mapping, Sequence

import pandas as pd

from nowcast_core.evaluation.backtest import Failure
from nowcast_core.evaluation.scores import Convention, league, scores
from nowcast_ui.drawing.charts import Table
from nowcast_ui.exhibits.accuracy.verdict import horizon_name, is_quarterly
from nowcast_ui.language.i18n import N_, _, number, percent, period, share, tr

MEASURES = {
    "forecasts": (N_("Forecasts"), N_("How many forecasts have an outturn to be scored against.")),
    "rmse": (
        N_("RMSE"),
        N_("Root mean squared error: the typical error in points, with large ones counting more."),
    ),
    "mae": (N_("MAE"), N_("Mean absolute error, in points.")),
    "mape": (N_("MAPE"), N_("Mean absolute error, in per cent of the index 100 + growth.")),
    "naive_rmse": (N_("Naive RMSE"), N_("The RMSE of repeating the last published growth.")),
    "theil": (
        N_("Theil ratio"),
        N_("The model's RMSE over the naive forecast's. Below 1, the model is the better."),
    ),
    "dm": (
        N_("Diebold-Mariano (p)"),
        N_("Tests for equal squared errors. Below zero favours the row; p under 0.05 is firm."),
    ),
    "sign": (
        N_("Sign test (p)"),
        N_("Tests which forecast was closer more often. Below zero favours the row."),
    ),
    "direction": (
        N_("Direction right"),
        N_("How often the model called a rise or a fall from the last published growth."),
    ),
    "crps": (
        N_("CRPS"),
        N_("Scores the whole fan, in points: lower for a fan that is narrow and well placed."),
    ),
    "cover_50": (N_("In 50% band"), N_("The share of outturns inside the band; it should be 50%.")),
    "cover_90": (N_("In 90% band"), N_("The share of outturns inside the band; it should be 90%.")),
}
"""Each measure's heading and explanation, by its column in `scores` and `league`."""
_HEADINGS = {
    "model": N_("Model"),
    "origin": N_("As-of month"),
    "period": N_("Period"),
    "year": N_("Period"),
    "horizon": N_("Horizon"),
    "mean": N_("Forecast"),
    "q05": N_("90% range, from"),
    "q95": N_("90% range, to"),
    "actual": N_("Outturn"),
    "naive": N_("Naive forecast"),
    "exceptional": N_("Exceptional period"),
} | {measure: heading for measure, (heading, _help) in MEASURES.items()}
FORECASTS = ["origin", "period", "horizon", "mean", "actual", "naive"]
_POINT = ["forecasts", "rmse", "mae", "mape", "naive_rmse", "theil"]
_SHARES = ("direction", "cover_50", "cover_90")


def explained(measures: Sequence[str]) -> dict[str, str]:
    return {_(MEASURES[name][0]): _(MEASURES[name][1]) for name in measures}


def shown(score: pd.Series, measure: str) -> str | float | int:
    """One measure of a row of `league`, as a table's cell."""
    value = score[measure]
    if measure in _SHARES:
        return share(value)
    if measure in ("dm", "sign") and pd.notna(value):
        return f"{number(value, 2)} ({number(score[f'{measure}_p'], 2)})"
    return value


def measures_table(rows: pd.DataFrame, convention: Convention) -> Table:
    """One model's errors by horizon, and within a horizon by month of the quarter."""
    quarterly, help = is_quarterly(rows), explained(_POINT)
    table = scores(rows, ["horizon"], convention).assign(month=0)
    if quarterly:
        table = pd.concat([table, scores(rows, ["horizon", "month"], convention)])
    table = table.sort_values(["horizon", "month"])
    cells = [
        [
            "" if month else horizon_name(horizon, quarterly),
            _("Month {number}", number=month) if month else _("Any month"),
            *values,
        ]
        for horizon, month, *values in table[["horizon", "month", *_POINT]].itertuples(index=False)
    ]
    how = {
        "pooled": _("Pooled: all errors at a horizon are scored together."),
        "paper": _(
            "As in Orlov (2019): each test month is scored over all horizons up to this one, and "
            "those scores are averaged."
        ),
    }
    return Table(
        title=_("Errors by horizon and month"),
        columns=[_("Horizon"), _("Made in"), *help],
        rows=cells,
        help=help,
        strong=[row for row, cell in enumerate(cells) if cell[0] and quarterly],
        note=how[convention],
    )


def league_table(
    rows: pd.DataFrame, names: Mapping[str, str], chosen: str, horizon: int, against: str | None
) -> Table:
    """Every model that has forecasts, best first. The tests are against a model, or else naive."""
    table = league(rows, horizon, against)
    measures = [m for m in MEASURES if m in table and m not in ("mape", "naive_rmse")]
    help = explained(measures)
    return Table(
        title=_("League table"),
        columns=[_("Model"), *help],
        rows=[
            [names[score["model"]], *(shown(score, measure) for measure in measures)]
            for _place, score in table.iterrows()
        ],
        help=help,
        strong=table.index[table["model"] == chosen].tolist(),
        note=_(
            "Best RMSE first. The tests take each period once, because its monthly forecasts share "
            "one outturn. Where the counts differ, compare the Theil ratios."
        ),
    )


def failures_table(failures: Sequence[Failure], names: Mapping[str, str]) -> Table:
    """Failed fits, with each kind of failure of a model in one row."""
    kinds: dict[tuple[str, str], list[Failure]] = {}
    for one in failures:
        kinds.setdefault((one.model, one.reason.template), []).append(one)
    rows = []
    for (model, _template), alike in kinds.items():
        months = dict.fromkeys(period(one.origin) for one in (alike[0], alike[-1]))
        rows.append([names[model], " – ".join(months), len(alike), tr(alike[-1].reason)])
    columns = [_("Model"), _("Test months"), _("Failures"), _("Last reason")]
    return Table(title=_("Failed fits ({count})", count=len(failures)), columns=columns, rows=rows)


def in_full(title: str, rows: pd.DataFrame) -> Table:
    """Columns of a backtest's forecasts or scores under their headings, for a spreadsheet."""
    if "exceptional" in rows:
        rows = rows.assign(exceptional=rows["exceptional"].map({True: _("Yes"), False: _("No")}))
    columns = [_(_HEADINGS[name]) if name in _HEADINGS else name for name in rows]
    return Table(title=title, columns=columns, rows=rows.itertuples(index=False))


def forecasts_table(rows: pd.DataFrame, names: Mapping[str, str]) -> Table:
    quantiles = {percent(chance, 0): rows[f"q{chance:02d}"] for chance in (5, 25, 75, 95)}
    cells = rows[["model", *FORECASTS]].assign(model=rows["model"].map(names), **quantiles)
    return in_full(_("All forecasts"), cells).changed(digits=3)
