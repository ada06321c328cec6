"""The forecasts that can be compared: the present one, frozen rounds, vintages and past months.

Each is named by a token: `now`, `round:ID`, `vintage:ID` or `month:2026-06`.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from nowcast_core.data.dataset import Dataset
from nowcast_core.data.periods import MONTHS_IN, parse_period, period_end, period_label
from nowcast_core.explain.news import nowcast_path
from nowcast_core.messages import InputError
from nowcast_core.progress import Progress, silent
from nowcast_core.specification import Specification
from nowcast_ui.dashboard.shell import draft_judgement
from nowcast_ui.dashboard.shell.header import replay_months
from nowcast_ui.dashboard.shell.session import Choices, workspace
from nowcast_ui.exhibits.rounds.tables import Frozen
from nowcast_ui.language.i18n import _, day
from nowcast_ui.workspace import Round
from nowcast_ui.workspace.shapes.judgement import by_period
from nowcast_ui.workspace.shapes.move import Move, Point, Side, move_between
from nowcast_ui.workspace.shapes.record import part_about

NOW = "now"
_MOST_STEPS = 40


def options(choices: Choices) -> dict[str, dict[str, str]]:
    """Every token with its name, in groups for a list, the latest first."""
    store = workspace()
    rounds, vintages = store.rounds.list(choices.dataset), store.data.vintages(choices.dataset)
    months = map(period_label, replay_months(choices))
    groups = {
        _("Now"): {NOW: _("The present nowcast")},
        _("Frozen rounds"): {f"round:{r.id}": _("Round “{name}”", name=r.name) for r in rounds},
        _("Vintages"): {
            f"vintage:{v.id}": _("Vintage of {date}", date=day(v.date)) for v in vintages
        },
        _("Reconstructed months"): {f"month:{m}": _("As of {month}", month=m) for m in months},
    }
    return {name: dict(reversed(items.items())) for name, items in groups.items() if items}


def usual_start(choices: Choices) -> str:
    """The last round on earlier data, or else the previous vintage, or else a month earlier."""
    store, data = workspace(), choices.data()
    vintages = store.data.vintages(choices.dataset)
    shown = store.data.vintage(choices.dataset, choices.vintage)
    earlier = vintages[: vintages.index(shown)]
    for one in reversed(store.rounds.list(choices.dataset)):
        origin = store.rounds.data(one.id).origin
        older = one.vintage != shown.id and one.data_date <= shown.date and not choices.as_of
        if origin < data.origin or (origin == data.origin and older):
            return f"round:{one.id}"
    if earlier and store.data.load(choices.dataset, earlier[-1].id).origin <= data.origin:
        return f"vintage:{earlier[-1].id}"
    return f"month:{period_label(data.origin - 1)}"


def point(choices: Choices, token: str) -> Point:
    kind, _colon, name = token.partition(":")
    sets = workspace().data
    if kind == "round":
        return _of_round(choices, workspace().rounds.get(name))
    if kind == "vintage":
        date = sets.vintage(choices.dataset, name).date
        return Point.of(sets.load(choices.dataset, name), choices.spec, "vintage", date)
    if kind == "month":
        data = choices.whole()
        cut = data if name == period_label(data.origin) else data.as_of(name)
        return Point.of(cut, choices.spec, "month")
    date = sets.vintage(choices.dataset, choices.vintage).date
    now = Point.of(choices.data(), choices.spec, "month" if choices.as_of else "now", date)
    return replace(now, judgement=by_period(draft_judgement.adjustments(choices)))


def _frozen(choices: Choices, one: Round) -> Frozen:
    """A round holds growth and inflation: the part about the target that is shown."""
    return Frozen.of(one, part_about(one.results, choices.target().series))


def _of_round(choices: Choices, one: Round) -> Point:
    frozen = _frozen(choices, one)
    side = Side(kind="round", as_of=frozen.forecast.as_of, date=one.data_date, name=one.name)
    data, spec = workspace().rounds.data(one.id), frozen.results["specification"]
    return Point(
        side, data, Specification.from_dict(spec), frozen.means, by_period(frozen.adjustments)
    )


def _unpublished(data: Dataset, spec: Specification) -> int:
    """The last month of the target's first unpublished period."""
    target = data.target(spec.target)
    known = data.series(target.series)
    last = parse_period(str(known.index[-1]))[0] if len(known) else data.origin
    return last + MONTHS_IN[target.frequency]


def periods(old: Point, new: Point) -> tuple[list[str], str]:
    """The periods whose forecast can have moved, and the one that the new nowcast is about."""
    frequency = new.data.target(new.spec.target).frequency
    step, current = MONTHS_IN[frequency], period_end(new.data.origin, frequency)
    last = current + new.spec.ahead * step
    headline = min(max(current, _unpublished(new.data, new.spec)), last)
    first = max(min(_unpublished(old.data, old.spec), headline), last - 24 * step)
    every = [period_label(month, frequency) for month in range(first, last + 1, step)]
    return every, period_label(headline, frequency)


def path_periods(choices: Choices) -> list[str]:
    """The periods that can have a path, the latest first."""
    months, frequency = replay_months(choices), choices.target().frequency
    step = MONTHS_IN[frequency]
    last = months[-1] + choices.spec.ahead * step
    return [period_label(month, frequency) for month in range(last, months[0] - step, -step)]


def vintages_of(choices: Choices, period: str) -> list[Point]:
    """The true vintages from the period's first forecast to its outturn, the oldest first."""
    end, frequency = parse_period(period)
    first = end + 1 - (choices.spec.ahead + 1) * MONTHS_IN[frequency]
    found: list[Point] = []
    for vintage in reversed(workspace().data.vintages(choices.dataset)):
        one = point(choices, f"vintage:{vintage.id}")
        if one.data.origin < first or len(found) > _MOST_STEPS:
            break
        if _unpublished(one.data, choices.spec) > end:
            found.clear()  # Only the first vintage with the outturn belongs to the path.
        if not found or one.data.origin <= found[-1].data.origin:
            found.append(one)
    return found[::-1]


def path(
    choices: Choices, period: str, vintages: Sequence[Point], progress: Progress = silent
) -> list[Move]:
    """The moves from vintage to vintage; with none given, through reconstructed months."""
    data, spec, moves = choices.whole(), choices.spec, []
    for old, new in pairwise(vintages):
        moves.append(move_between(old, new, period))
        progress(len(moves), len(vintages) - 1)
    if not vintages:
        moves = [Move.of(step, data, spec) for step in nowcast_path(data, spec, period, progress)]
    if not moves:
        raise InputError(
            "There is only one forecast for {period} so far. Choose an earlier period to see "
            "a path.",
            period=period,
        )
    return moves


def frozen_figures(choices: Choices, period: str) -> dict[str, float]:
    """What rounds said about the period, by their as-of months and by their data's dates."""
    figures: dict[str, float] = {}
    measure = (choices.target().series, choices.spec.growth)
    for one in workspace().rounds.list(choices.dataset):
        frozen = _frozen(choices, one)
        if (frozen.forecast.target, frozen.forecast.growth) == measure and period in frozen.means:
            places = [frozen.forecast.as_of, *([] if one.as_of else [one.data_date])]
            figures |= dict.fromkeys(places, frozen.totals[period])
    return figures
