"""One monthly series, made ready for its models from nothing but its own published values."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy

from nowcast_core import robust
from nowcast_core.data.periods import period_label
from nowcast_core.data.series import SeriesInfo
from nowcast_core.messages import InputError, Message, msg
from nowcast_core.unitroot.series_tests import Classification, Kind, classify

WINDOW = 180
"""The most months that a model is estimated on."""
SHORTEST = 30
SPIKE = 4.0
"""The robust standard deviations beyond which a month gets a dummy."""


def monthly_values(values: np.ndarray, info: SeriesInfo) -> np.ndarray:
    """A column of the data set as it is forecast: totals since January become each month's own."""
    if info.form != "ytd":
        return values
    return np.diff(values.reshape(-1, 12), axis=1, prepend=0.0).ravel()


def robust_scale(centred: np.ndarray) -> float:
    """A standard deviation from the 90th percentile, so that at most a tenth can be spikes."""
    size = np.sort(np.abs(centred))
    return float(max(size[int(0.9 * len(size))] / 1.645, 0.05 * np.sqrt(np.mean(size**2))))


def is_spike(surprises: np.ndarray) -> np.ndarray:
    return np.abs(surprises) > SPIKE * robust_scale(surprises)


@dataclass(frozen=True, eq=False, kw_only=True)
class Sample:
    """`y` is the series up to month `last`, in logarithms if `log`, with its `gaps` bridged."""

    info: SeriesInfo
    last: int
    y: np.ndarray
    gaps: np.ndarray
    log: bool
    notes: tuple[Message, ...]

    @classmethod
    def of(cls, values: np.ndarray, first: int, info: SeriesInfo) -> "Sample":
        """From a column of the data set, which starts in month `first`."""
        values = monthly_values(values, info)
        seen = np.flatnonzero(~np.isnan(values))
        seen = seen[seen > seen[-1] - WINDOW] if seen.size else seen
        # A line drawn across more than a year says nothing: start again after it.
        breaks = np.flatnonzero(np.diff(seen) > 13)
        seen = seen[breaks[-1] + 1 :] if breaks.size else seen
        if len(seen) < SHORTEST:
            raise InputError(
                "Too short: a forecast needs {needed} monthly values, and there are {found}. "
                "Add earlier data.",
                needed=SHORTEST,
                found=len(seen),
            )
        months = np.arange(seen[0], seen[-1] + 1)
        if len(seen) < 0.75 * len(months):
            raise InputError(
                "More than a quarter of the months are empty. Fill them in, or correct the "
                "frequency in the series table."
            )
        known, notes = values[seen], []
        amount = info.form in ("level", "ytd")
        log = amount and bool(known.min() > 0)
        if amount and not log:
            notes.append(
                msg(
                    "The value for {month} is not positive, so the series is modelled without "
                    "logarithms. They need values above zero.",
                    month=period_label(first + seen[np.argmax(known <= 0)]),
                )
            )
        y = np.interp(months, seen, np.log(known) if log else known)
        if np.diff(y).std() <= 1e-9 * np.abs(y).max():
            raise InputError("The series is constant or a straight line: no model is needed.")
        gaps = np.flatnonzero(np.isnan(values[months]))
        return cls(
            info=info, last=first + int(seen[-1]), y=y, gaps=gaps, log=log, notes=tuple(notes)
        )

    @property
    def first(self) -> int:
        return self.last - len(self.y) + 1

    @property
    def may_drift(self) -> bool:
        """Rates and growth rates wander, but cannot go on rising or falling."""
        return self.info.form in ("level", "ytd", "asis")

    def published(self, y: np.ndarray) -> np.ndarray:
        """Values of `y` in the units of the data."""
        return np.exp(y) if self.log else y

    @cached_property
    def pattern(self) -> np.ndarray:
        """The seasonal part of y in each of its first twelve months; zero unless an F test of
        monthly means in its changes rejects at 0.1%."""
        change = np.diff(self.y)
        change -= robust.typical(change)
        month = np.arange(1, len(self.y)) % 12
        count = np.bincount(month)
        by_month = np.sort(np.r_[np.inf, change, [np.inf] * (-len(self.y) % 12)].reshape(-1, 12), 0)
        typical = (by_month[(count - 1) // 2, range(12)] + by_month[count // 2, range(12)]) / 2
        rest = change - typical[month]
        limit = SPIKE * robust_scale(rest)
        change = typical[month] + rest.clip(-limit, limit)
        means = np.bincount(month, change) / count
        within = max(((change - means[month]) ** 2).sum(), 1e-300) / (len(change) - 12)
        between = count @ (means - change.mean()) ** 2 / 11
        if scipy.special.fdtrc(11, len(change) - 12, between / within) > 0.001:
            return np.zeros(12)
        pattern = (means - means.mean()).cumsum()
        return pattern - pattern.mean()

    @property
    def seasonal(self) -> bool:
        return bool(self.pattern.any())

    def seasons(self, months: int) -> np.ndarray:
        return self.pattern[np.arange(months) % 12]

    @cached_property
    def adjusted(self) -> np.ndarray:
        return self.y - self.seasons(len(self.y))

    @cached_property
    def classification(self) -> Classification:
        return classify(self.adjusted)

    @cached_property
    def surprises(self) -> np.ndarray:
        """Each month's adjusted change less the median one; zero in the first month."""
        change = np.diff(self.adjusted)
        return np.r_[0.0, change - robust.typical(change)]

    @cached_property
    def kind(self) -> Kind:
        """The class whose test also rejects once the spikes are taken out.

        A collapse and rebound, as in 2020, makes a random walk look as if it reverts to its mean.
        """
        tests = self.classification
        spikes = self.surprises * is_spike(self.surprises)
        if tests.kind == "difference" or not spikes.any():
            return tests.kind
        calm = classify(self.adjusted - spikes.cumsum()).rejected
        return next((kind for kind in tests.rejected if kind in calm), "difference")

    @cached_property
    def reverts_quickly(self) -> bool:
        """Whether the first autocorrelation is under 0.7, as that of a monthly growth rate is."""
        return bool(self.surprises.var() > 0.6 * self.adjusted.var())
