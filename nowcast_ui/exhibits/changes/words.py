"""A move of the nowcast in sentences."""

from babel.lists import format_list

from nowcast_core.data.periods import parse_month, parse_period
from nowcast_ui.language.i18n import N_, _, day, language, locale
from nowcast_ui.workspace.shapes.move import Move, Side

DIGITS = 2
PARTS = {
    "revisions": N_("Data revisions"),
    "reestimation": N_("Re-estimation"),
    "specification": N_("Change of specification"),
    "judgement": N_("Staff judgement"),
    "program": N_("New program version"),
}
_IN_A_SENTENCE = {
    "revisions": N_("data revisions ({size})"),
    "reestimation": N_("re-estimating the model ({size})"),
    "specification": N_("a change of specification ({size})"),
    "judgement": N_("staff judgement ({size})"),
    "program": N_("a new program version ({size})"),
}
_NOWCAST = (
    N_("The nowcast for {period} stayed at {new}"),
    N_("The nowcast for {period} rose from {old} to {new}"),
    N_("The nowcast for {period} fell from {old} to {new}"),
)
_FORECAST = (
    N_("The forecast for {period} stayed at {new}"),
    N_("The forecast for {period} rose from {old} to {new}"),
    N_("The forecast for {period} fell from {old} to {new}"),
)


def is_far(move: Move) -> bool:
    """Whether its period ends over a quarter after the as-of month, and so is no nowcast's."""
    return parse_period(move.period)[0] - parse_month(move.until.as_of) > 3


def shown_parts(move: Move) -> dict[str, float]:
    """Revisions and re-estimation always; the rarer parts if there is anything in them."""
    usual = ("revisions", "reestimation")
    return {name: v for name, v in move.parts.items() if name in usual or abs(v) > 1e-6}


def side_name(side: Side) -> str:
    if side.kind == "round":
        return _("Round “{name}”", name=side.name)
    if side.kind == "vintage" and side.date:
        return _("Vintage of {date}", date=day(side.date))
    if side.kind == "now" and side.date:
        return _("Data of {date}", date=day(side.date))
    return _("As of {month}", month=side.as_of)


def title(move: Move) -> str:
    """The finding, with no full stop."""
    measure = move.measure
    old, new = measure.figure(move.old, DIGITS), measure.stated(move.new, DIGITS)
    change = round(move.new, DIGITS) - round(move.old, DIGITS)
    same, rose, fell = _FORECAST if is_far(move) else _NOWCAST
    text = rose if change > 0 else fell if change < 0 else same
    if move.published:
        text = N_("{period} came out at {new}, against {old} before")
    return _(text, period=move.period, old=old, new=new)


def story(move: Move) -> list[str]:
    """Three sentences: the move, the new releases, and the rest."""
    return [title(move).removesuffix(".") + ".", _releases(move), _rest(move)]


def _releases(move: Move) -> str:
    if not move.releases:
        return _("No new figures that the model uses were released.")
    top, change = max(move.releases, key=lambda one: abs(one.impact)), move.measure.change
    values = {"total": change(move.news, DIGITS), "size": change(top.impact, DIGITS)}
    if not round(top.impact, DIGITS):
        return _("New releases contributed {total}: none of them mattered on its own.", **values)
    values |= {"name": top.label, "period": top.period}
    if top.actual > top.expected:
        return _(
            "New releases contributed {total}; the biggest news was “{name}” for {period}, which "
            "came in higher than the model expected ({size}).",
            **values,
        )
    return _(
        "New releases contributed {total}; the biggest news was “{name}” for {period}, which "
        "came in lower than the model expected ({size}).",
        **values,
    )


def _rest(move: Move) -> str:
    ranked = sorted(move.parts.items(), key=lambda part: -abs(part[1]))
    parts = [
        _(_IN_A_SENTENCE[name], size=move.measure.change(value, DIGITS))
        for name, value in ranked
        if round(value, DIGITS)
    ]
    if not parts:
        return _("Data revisions and re-estimating the model made no visible difference.")
    return _("The rest came from {parts}.", parts=format_list(parts, locale=locale(language())))


def caveat(move: Move) -> str:
    """Says so if either end was not really seen at the time."""
    if "month" not in (move.since.kind, move.until.kind):
        return ""
    return _(
        "Reconstructed: the earlier month is today's data cut by the publication delays, so it "
        "shows no revisions."
    )
