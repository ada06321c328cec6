"""The monthly index and the coming releases, as plain values that rounds store."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Month:
    """Seasonally adjusted. Growth is in per cent, and None where its base is missing.

    A target that is published only on a year earlier has no `mom`: its seasons are unknown.
    """

    month: str
    level: float
    """In the target's units: a quarter's three months sum to the quarter."""
    index: float
    """The last four published quarters average 100."""
    mom: float | None
    yoy: float | None


@dataclass(frozen=True, kw_only=True)
class MonthlyIndex:
    months: tuple[Month, ...]
    latest: str
    """The last month for which most of the indicators' weight is published."""
    first_forecast: str
    """The first month of the first unpublished quarter."""
    explained: float
    """The indicators' share in the variance of quarterly growth, each quarter left out in turn."""


@dataclass(frozen=True, kw_only=True)
class ComingRelease:
    """A series' next figure. `last`, `expected` and `surprise` are in its published units."""

    series: str
    label: str
    period: str
    due: str
    """A day such as 2026-09-15 if the series table has a release day, or else a month."""
    last: float
    expected: float
    surprise: float
    """One standard deviation of the figure's usual forecast error."""
    effect: float
    """How far the headline moves, in points, if the figure is that much higher than expected."""
    next_effect: float
    """The same for the period after the headline's."""


@dataclass(frozen=True, kw_only=True)
class Calendar:
    period: str
    mean: float
    """The headline's period and figure."""
    next_period: str
    releases: tuple[ComingRelease, ...]
    """The earliest first, and then the weightiest."""
