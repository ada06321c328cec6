"""The coming releases as a sentence, a table and a slide; and what typed figures would do."""

import math

from nowcast_core.releases.fresh import Tried
from nowcast_core.releases.result import Calendar, ComingRelease
from nowcast_ui.drawing.charts import Table
from nowcast_ui.drawing.slide import Slide
from nowcast_ui.language.i18n import _, day, number, period, series_name
from nowcast_ui.language.units import Measure

MOST_SHOWN = 10


def weightiest(calendar: Calendar) -> list[ComingRelease]:
    """Once a quarter's months are all in, releases differ only in what they do to the next."""
    return sorted(
        calendar.releases, key=lambda one: (-abs(round(one.effect, 2)), -abs(one.next_effect))
    )


def figure(release: ComingRelease, value: float) -> str:
    """To two digits of the usual surprise."""
    return number(value, min(max(1 - math.floor(math.log10(release.surprise + 1e-12)), 0), 6))


def _due(release: ComingRelease) -> str:
    return day(release.due) if release.due.count("-") == 2 else period(release.due)


def to_watch(calendar: Calendar) -> ComingRelease | None:
    """The first to come of the three weightiest."""
    moving = [
        one for one in weightiest(calendar)[:3] if round(abs(one.effect) + abs(one.next_effect), 1)
    ]
    return min(moving, key=lambda one: one.due[:7], default=None)


def finding(calendar: Calendar, measure: Measure) -> str:
    if (first := to_watch(calendar)) is None:
        return _("No coming release would move {period} much.", period=calendar.period)
    now = bool(round(first.effect, 2))
    return _(
        "The release to watch next is {name}, for {month}: a usual surprise would move {period} by "
        "{effect}.",
        name=first.label,
        month=first.period,
        period=calendar.period if now else calendar.next_period,
        effect=measure.change(abs(first.effect if now else first.next_effect), 2).removeprefix("+"),
    )


def table(
    calendar: Calendar, measure: Measure, most: int | None = None, exact: bool = False
) -> Table:
    """The `most` weightiest, by date. `exact` leaves the figures as numbers, for a spreadsheet."""
    shown = weightiest(calendar)[:most]
    help = {
        _("Due"): _("From the series' delay, and its release day if the series table has one."),
        _("Last figure"): _("In the units in which the series is published."),
        _("Expected"): _("The figure that would leave the forecast about where it is."),
        _("Usual surprise"): _("One standard deviation of the error in forecasting the figure."),
    } | {
        _("Effect on {period}", period=when): _(
            "In points, if the figure is one usual surprise higher."
        )
        for when in (calendar.period, calendar.next_period)
    }
    rows = [
        [
            series_name(one.label),
            period(one.period),
            _due(one),
            *(v if exact else figure(one, v) for v in (one.last, one.expected, one.surprise)),
            *(v if exact else number(v, 2, signed=True) for v in (one.effect, one.next_effect)),
        ]
        for one in calendar.releases
        if one in shown
    ]
    return Table(
        title=_("Coming releases") if most is None else _("The coming releases that matter most"),
        columns=[_("Series"), _("Period"), *help],
        rows=rows,
        digits=3,
        help=help,
        note=_(
            "Effects are in points of {name}, if that one figure comes in a usual surprise higher "
            "than expected. The model now gives {value} for {period}.",
            name=measure.name,
            period=calendar.period,
            value=measure.stated(calendar.mean, 2),
        ),
    )


def slide(calendar: Calendar, measure: Measure) -> Slide:
    """It has room for the effect on the next period only in place of the last figure."""
    whole = table(calendar, measure, MOST_SHOWN)
    settled = sum(bool(round(one.effect, 2)) for one in calendar.releases) < MOST_SHOWN / 2
    shown = whole.only([0, 1, 2, 4, 5, 6, 7] if settled else range(7))
    return Slide(title=finding(calendar, measure), parts=[shown])


def tried(result: Tried, measure: Measure) -> list[str]:
    """The new headline, the next period, and how much of the move the figures themselves make."""
    outcomes = [
        _(
            "{period} would be {new} instead of {old}.",
            period=news.period,
            new=measure.figure(news.new, 2),
            old=measure.figure(news.old, 2),
        )
        for news in (result.news, result.following)
    ]
    surprises = sum(one.impact for one in result.news.releases)
    split = _(
        "In {period}, the surprise gives {surprise}, and refitting the model {rest}.",
        period=result.news.period,
        surprise=measure.change(surprises, 2),
        rest=measure.change(result.news.new - result.news.old - surprises, 2),
    )
    return [*outcomes, split]
