"""A path of the interest rate as the bank's decision, with the effects that Transmission finds.

Each quarter gets the policy shock that keeps the rate on the assumed path (Leeper and Zha 2003).
"""

from dataclasses import dataclass

import numpy as np

from nowcast_core.data import forms
from nowcast_core.data.dataset import Dataset
from nowcast_core.messages import InputError
from nowcast_core.preparation.target import Target
from nowcast_core.scenarios.track import Track
from nowcast_core.specification import Specification
from nowcast_core.transmission.analysis import Transmission, transmission
from nowcast_core.transmission.channels import Setup
from nowcast_core.transmission.responses import following

_HORIZON = 20
"""Quarters: two years of forecast, and as much as three for which the rate may be unpublished."""


@dataclass(frozen=True, eq=False)
class Policy:
    series: str
    transmission: Transmission
    start: int
    """The first assumed month, counted from the panel's first."""
    draws: dict[str, np.ndarray]
    """Each of the VAR's series against its baseline, (quarters from `start`'s, draws)."""

    def gaps(self, name: str, step: int, periods: int, median: bool = True) -> np.ndarray:
        """(periods, 1 or draws) in log points or points, on lines between mid-quarters."""
        quarters = self.draws[name]
        middles = 3.0 * (self.start // 3 + np.arange(len(quarters))) + 1
        if step == 1:
            middles[0] = (self.start + middles[0] + 1) / 2
        knots = [min(self.start, middles[0]) - 1, *middles]
        months = step * np.arange(periods) + step // 2
        weights = [np.interp(months, knots, unit) for unit in np.eye(len(knots))[1:]]
        gaps = np.transpose(weights) @ quarters
        return np.median(gaps, axis=1, keepdims=True) if median else gaps

    def moved(self, target: Target, path: np.ndarray, *, median: bool = True) -> np.ndarray:
        """A path in the model's units with the policy's effect: (periods, 1), or one per draw."""
        gaps = self.gaps(target.info.series, target.step, len(path), median)
        gaps[: target.published] = 0
        if target.info.form == "asis":
            return path[:, None] + gaps
        change = gaps - forms.lagged(gaps, target.per_year if target.basis == "yoy" else 1, 0.0)
        if target.basis == "yoy" and target.info.form != "rate":
            change = (1 + path[:, None] / 100) * forms.from_log(change)
        return path[:, None] + change


def policy_of(
    data: Dataset, spec: Specification, setup: Setup, track: Track, gap: np.ndarray
) -> Policy:
    """`gap` is the rate against its baseline in the periods assumed."""
    rate, target = track.info, data.target(spec.target)
    if not track.is_rate or track.is_event:
        raise InputError(
            "{name} is not an interest rate, so it cannot be a policy decision. Choose the "
            "policy rate, or set its form to 'rate' in the series table.",
            name=rate.name,
        )
    result = transmission(data, spec, setup.for_rate(rate.series, _HORIZON))
    names = [one.variable.info.series for one in result.responses.values()]
    if target.series not in names:
        raise InputError(
            "Transmission has no response for {name}. Give it a role there, such as GDP or "
            "the price level, or read the rate's path as a correlation.",
            name=target.name,
        )
    start = int(track.rows[0]) - rate.step + 1
    months = np.concatenate([np.zeros(start % 3), np.repeat(gap, rate.step)])
    quarters = np.pad(months, (0, -len(months) % 3), "edge").reshape(-1, 3).mean(axis=1)
    total = following(result.draws, names.index(rate.series), quarters[: _HORIZON + 1])
    return Policy(rate.series, result, start, dict(zip(names, total.T, strict=True)))
