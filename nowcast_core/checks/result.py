"""Checks on the result: against the target's history, and against the naive forecast."""

from collections.abc import Iterator

import numpy as np

from nowcast_core.checks.case import Case, Suspicion
from nowcast_core.evaluation.fans import FEWEST_ERRORS
from nowcast_core.evaluation.replay import Replay
from nowcast_core.forecast import Remedy
from nowcast_core.messages import msg
from nowcast_core.specification import Specification

_FAR = 1.0
"""Standard deviations of the history, beyond its highest or lowest value."""


def far_outside(case: Case) -> Iterator[Suspicion]:
    """Exceptional periods, and the year that compares with them, are not part of the range."""
    panel, per_year = case.panel, case.panel.target.per_year
    unusual = np.convolve(~panel.usual_periods, np.ones(per_year + 1))[: len(case.history)] > 0
    past = case.history[~unusual & ~np.isnan(case.history)]
    if len(past) < 2 * per_year:
        return
    low, high, margin = float(past.min()), float(past.max()), _FAR * past.std()
    if not low - margin <= case.headline <= high + margin:
        text = msg(
            "The forecast of {value:.1f} lies far outside the usual range of {name}, from "
            "{low:.1f} to {high:.1f}. Make sure that the series behind it are right.",
            value=case.headline,
            name=panel.target.info.name,
            low=low,
            high=high,
        )
        period = panel.target.period(panel.headline)
        yield Suspicion("far_outside", panel.target.info.series, period, text, always=True)


def lost_to_naive(case: Case, replay: Replay) -> Iterator[Suspicion]:
    """By the forecasts of the headline's horizon that calibrate the fan."""
    target, errors = case.panel.target, []
    for origin, point in replay.past_forecasts(case.data).items():
        end, last_known = point.headline, case.history[target.place(point.ends[0]) - 1]
        pair = case.history[target.place(end)] - np.array([point.at(end), last_known])
        if not replay.is_exceptional(origin, end) and not np.isnan(pair).any():
            errors.append(pair)
    if len(errors) < FEWEST_ERRORS or case.spec.model == "naive":
        return
    own, naive = np.sqrt(np.square(errors).mean(axis=0)).tolist()
    if own > naive:
        text = msg(
            "On this data the model has done worse than repeating the last published figure: its "
            "typical error in {count} past forecasts was {own:.2f} pp, against {naive:.2f}.",
            count=len(errors),
            own=own,
            naive=naive,
        )
        remedies = [Remedy(msg("Use the naive forecast"), settings={"model": "naive"})]
        if case.spec.model != (default := Specification().model):
            remedies.append(Remedy(msg("Use the default model"), settings={"model": default}))
        yield Suspicion("lost_to_naive", target.info.series, None, text, remedies, always=True)
