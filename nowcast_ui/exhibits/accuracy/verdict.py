"""A backtest in words. `rows` are one model's rows of `Backtest.forecasts`."""

import pandas as pd

from nowcast_core.evaluation.scores import league
from nowcast_ui.language.i18n import N_, _, number, sentences

_SIGNIFICANT = 0.05
_LEVEL = 0.02
"""A Theil ratio this close to 1 is a draw."""
_QUARTERS = (
    N_("Previous quarter"),
    N_("Current quarter"),
    N_("Next quarter"),
    N_("Quarter after next"),
)
_MONTHS = (N_("Previous month"), N_("Current month"), N_("Next month"), N_("Month after next"))


def is_quarterly(rows: pd.DataFrame) -> bool:
    return bool(rows["period"].str.contains("Q").any())


def horizon_name(horizon: int, quarterly: bool) -> str:
    if horizon < 0:
        return _("Periods back: {count}", count=1 - horizon)
    if horizon >= len(_QUARTERS):
        far = N_("Quarters ahead: {count}") if quarterly else N_("Months ahead: {count}")
        return _(far, count=horizon - 1)
    return _((_QUARTERS if quarterly else _MONTHS)[horizon])


def headline_horizon(rows: pd.DataFrame) -> int:
    """The first from 1 on: a target that is published at once has no horizon 1."""
    return int(min(rows["horizon"][rows["horizon"] >= 1], default=1))


def at_horizon(rows: pd.DataFrame, horizon: int | None = None) -> pd.DataFrame:
    """The rows with an outturn at a horizon, by default the headline's."""
    known = rows.dropna(subset=["actual"])
    return known[known["horizon"] == (headline_horizon(known) if horizon is None else horizon)]


def verdict(
    rows: pd.DataFrame, model: str, failures: int = 0, horizon: int | None = None
) -> tuple[str, str]:
    """Whether the model, named as it is shown, beat the naive forecast; and how firm that is."""
    failed = _(
        "Test months in which the model could not be fitted, and which are not scored: {count}.",
        count=failures,
    )
    known = at_horizon(rows, horizon)
    if known.empty:
        return _("None of these forecasts can be scored yet."), failed if failures else ""
    horizon = int(known["horizon"].iloc[0])
    score = league(known, horizon).iloc[0]
    window = _(
        "{horizon}, forecast each month from {first} to {last} ({count} in all).",
        horizon=horizon_name(horizon, is_quarterly(known)),
        first=known["origin"].min(),
        last=known["origin"].max(),
        count=len(known),
    )
    return _finding(score, model), sentences(window, _firmness(score), failed if failures else "")


def _finding(score: pd.Series, model: str) -> str:
    ours, naive = float(score["rmse"]), float(score["naive_rmse"])
    if abs(ours - naive) <= _LEVEL * naive + 1e-9:
        text = N_(
            "{model} did no better than the naive forecast: its typical error was {ours:.2f} pp "
            "against {naive:.2f} pp."
        )
    elif ours < naive:
        text = N_(
            "{model} beat the naive forecast: its typical error was {ours:.2f} pp against "
            "{naive:.2f} pp, {share:.0f}% smaller."
        )
    else:
        text = N_(
            "{model} lost to the naive forecast: its typical error was {ours:.2f} pp against "
            "{naive:.2f} pp."
        )
    return _(text, model=model, ours=ours, naive=naive, share=100 * (1 - score["theil"]))


def _firmness(score: pd.Series) -> str:
    if pd.isna(score["dm_p"]):
        return _("That is too little to tell skill from luck.") if score["theil"] != 1 else ""
    if score["dm_p"] < _SIGNIFICANT:
        text = N_("The difference is unlikely to be luck (Diebold-Mariano p {p}).")
    else:
        text = N_("A difference of this size could be luck (Diebold-Mariano p {p}).")
    sign = "<" if score["dm_p"] < 0.001 else "="
    return _(text, p=f"{sign} {number(max(score['dm_p'], 0.001), 3)}")
