"""The waterfall and the releases of one move, and the path of a nowcast through many."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import accumulate

from nowcast_core.data.series import TARGET
from nowcast_ui.drawing import theme
from nowcast_ui.drawing.charts import Bars, Chart, Layer, Line, Table, dots, waterfall
from nowcast_ui.exhibits.changes.words import DIGITS, PARTS, caveat, is_far, shown_parts, side_name
from nowcast_ui.language.i18n import _, day, period, series_name
from nowcast_ui.workspace.shapes.move import Move, Side

_PART_COLOURS = {
    "revisions": theme.SERIES[-1],
    "reestimation": theme.tint(theme.GREY, 0.6),
    "specification": theme.ACCENT,
    "judgement": theme.JUDGEMENT,
    "program": theme.GREY,
}


def _colours(moves: Sequence[Move]) -> dict[str, str]:
    released = {one.block: theme.GREY for move in moves for one in move.releases}
    return released | theme.block_colours(moves[-1].blocks) | {TARGET: theme.tint(theme.INK, 0.55)}


def _block_name(block: str) -> str:
    return _("The target itself") if block == TARGET else theme.block_name(block or "residual")


def waterfall_chart(move: Move, most: int = 10) -> Chart:
    """In about `most` steps: the largest releases, the others together, then the other parts."""
    parts, colours = shown_parts(move), _colours([move])
    ranked = sorted(move.releases, key=lambda one: -abs(one.impact))
    room = max(most - len(parts), 2)
    visible = sum(bool(round(one.impact, DIGITS)) for one in ranked)
    own = len(ranked) if len(ranked) <= room else min(room - 1, max(visible, 1))
    steps = [
        (f"{series_name(one.label)}, {period(one.period)}", one.impact, colours[one.block])
        for one in ranked[:own]
    ]
    if others := ranked[own:]:
        name = _("Other releases ({count})", count=len(others))
        steps.append((name, sum(one.impact for one in others), theme.GREY))
    steps += [(_(PARTS[name]), value, _PART_COLOURS[name]) for name, value in parts.items()]
    levels = list(accumulate((change for _name, change, _colour in steps), initial=move.old))
    for_labels = max(0.35 * (max(levels) - min(levels)), 0.02)
    return waterfall(
        (side_name(move.since), move.old),
        steps,
        side_name(move.until),
        title=_("What moved the forecast for {period}", period=move.period)
        if is_far(move)
        else _("What moved the nowcast for {period}", period=move.period),
        unit=move.measure.unit,
        horizontal=True,
        y_range=(min(levels) - for_labels, max(levels) + for_labels),
        note=caveat(move) or _("Each release has the colour of its block."),
    )


def release_table(move: Move, most: int | None = None) -> Table:
    """The new releases, the largest impact first, and then what else makes up the move."""
    expected, actual, weight, impact = _("Expected"), _("Actual"), _("Weight"), _("Impact, pp")
    releases = []
    for one in move.releases[:most]:
        names = series_name(one.label), _block_name(one.block), period(one.period)
        releases.append([*names, one.expected, one.actual, one.weight, one.impact])
    if others := move.releases[len(releases) :]:
        name = _("Other releases ({count})", count=len(others))
        releases.append([name, *[""] * 5, sum(one.impact for one in others)])
    sums = [
        (_("All new releases"), float(move.news)),
        *((_(PARTS[name]), value) for name, value in shown_parts(move).items()),
        (_("The whole move"), move.new - move.old),
    ]
    return Table(
        title=_("New releases and their impact"),
        columns=[_("Series"), _("Block"), _("Period"), expected, actual, weight, impact],
        rows=[*releases, *([name, *[""] * 5, value] for name, value in sums)],
        digits=[0, 0, 0, 2, 2, 3, 3],
        strong=[len(releases), len(releases) + len(sums) - 1],
        help={
            expected: _("What the model expected before the figure came out."),
            actual: _("The published figure, in the form in which the model uses it."),
            weight: _("How far the nowcast moves for one point of surprise."),
            impact: _("The weight times the surprise, which is the actual less the expected."),
        },
        note=_("Expected and actual figures are % changes on a year earlier; for rates, changes.")
        if move.basis == "yoy"
        else _(
            "Expected and actual figures are seasonally adjusted % changes on the previous "
            "period; for rates, changes."
        ),
    )


def revision_table(move: Move) -> Table:
    return Table(
        title=_("The impact of data revisions, by series"),
        columns=[_("Series"), _("Impact, pp")],
        rows=[(series_name(label), impact) for label, impact in move.revised],
        digits=3,
    )


def path_chart(moves: Sequence[Move], rounds: Mapping[str, float]) -> Chart:
    """Each step's bars stand on the nowcast before it. `rounds` are by as-of month or by date."""
    sides = [moves[0].since, *(move.until for move in moves)]
    real = all(side.kind == "vintage" for side in sides)
    places = [(side.date or "") if real else side.as_of for side in sides]
    levels: list[float | None] = [moves[0].old, *(move.new for move in moves)]
    layers = [*_floating_bars(moves), Line(name=_("Nowcast"), values=levels, markers=True)]
    if any(place in rounds for place in places):
        layers.append(dots(_("Frozen round"), map(rounds.get, places), theme.JUDGEMENT))
    if moves[-1].published:
        outturns = [*[None] * len(moves), moves[-1].new]
        layers.append(dots(_("Outturn"), outturns, theme.NEGATIVE, width=6))
    when = moves[0].period
    return Chart(
        title=_("The path of the nowcast for {period}", period=when)
        if real
        else _("The reconstructed path of the nowcast for {period}", period=when),
        unit=moves[0].measure.unit,
        x=[_step_name(side) for side in sides] if real else places,
        x_kind="category" if real else "period",
        layers=layers,
        recent_from=None if real else places[0],
        note=_("Computed on each vintage as it was published, with today's specification.")
        if real
        else _(
            "Reconstructed from today's data, cut by the publication delays, with today's "
            "specification. It is not what was forecast at the time."
        ),
    )


def _step_name(side: Side) -> str:
    return day(side.date).replace(" ", "\u00a0") if side.date else period(side.as_of)


def _floating_bars(moves: Sequence[Move]) -> Iterator[Layer]:
    colours = _colours(moves)
    groups = []
    for block in dict.fromkeys([*moves[-1].blocks, *colours]):
        impacts = [sum(r.impact for r in move.releases if r.block == block) for move in moves]
        groups.append((_block_name(block), colours[block], impacts))
    groups += [(_(PARTS[p]), _PART_COLOURS[p], [m.parts[p] for m in moves]) for p in PARTS]
    tops, bottoms = [move.old for move in moves], [move.old for move in moves]
    for name, colour, values in groups:
        if max(map(abs, values)) < 1e-6:
            continue
        base = []
        for step, value in enumerate(values):
            edge = tops if value > 0 else bottoms
            base.append(edge[step])
            edge[step] += value
        yield Bars(name=name, colour=colour, values=[None, *values], base=[None, *base])
