"""At most three checks, each with its remedies, and one folded line for everything else."""

import json
from collections.abc import Iterable, Sequence
from urllib.parse import urlencode

import dash_mantine_components as dmc
from dash import ALL, dcc, html

from nowcast_core.forecast import MOST_SHOWN, Check, Remedy
from nowcast_core.messages import Message, msg
from nowcast_core.specification import Specification
from nowcast_ui.dashboard import components as ui
from nowcast_ui.dashboard.shell.actions import on_click
from nowcast_ui.dashboard.shell.session import Choices, workspace
from nowcast_ui.exhibits.checks.words import effect
from nowcast_ui.language.i18n import _, tr

_NO_SERIES_TO_SEE = ("far_outside", "lost_to_naive", "left_out", "quarter_weights", "stale")


def checks_panel(
    checks: Sequence[Check], notes: Iterable[Message], spec: Specification, *, live: bool = True
) -> ui.Component:
    """Without `live`, as for a frozen round, there is nothing to click.

    A check that cannot move the headline is folded with the notes.
    """
    shown = [one for one in checks if one.effect is None or round(one.effect, 2)][:MOST_SHOWN]
    rows = [(check in shown, _row(check, str(place), live)) for place, check in enumerate(checks)]
    rest = [*(row for in_view, row in rows if not in_view), *_verdicts(spec, live)]
    texts = list(dict.fromkeys(map(tr, notes)))
    title = _("Notes on the data and the model ({count})", count=len(rest) + len(texts))
    more = ui.folded(title, *rest, html.Ul([html.Li(text) for text in texts]))
    first = [row for in_view, row in rows if in_view]
    return html.Div([*first, more if rest or texts else None], className="checks")


def _row(check: Check, place: str, live: bool) -> ui.Component:
    labels = [tr(remedy.label) for remedy in check.remedies] or [_("Otherwise")]
    about = _("How far the headline would move if the other reading were taken.")
    actions: list[ui.Component] = []
    if check.effect is not None:
        labels[0] = f"{labels[0]}: {effect(check)}"
        if not (live and check.remedies):
            actions.append(html.Span(ui.term(labels[0], about), className="check-effect"))
    for n, remedy in enumerate(check.remedies if live else ()):
        actions.append(_button(labels[n], remedy, f"{place}-{n}"))
    text: list[ui.Component | str] = [tr(check.text)]
    if live and check.series and check.kind not in _NO_SERIES_TO_SEE:
        query = urlencode({"tab": "series", "series": check.series})
        text += [" ", dcc.Link(_("See the series"), href=f"/data?{query}")]
    return _line(text, actions, "warning")


def _verdicts(spec: Specification, live: bool) -> list[ui.Component]:
    """What staff have decided, by series, each with a way back."""
    lines = []
    for key, listed in (("accepted", spec.accepted), ("rejected", spec.rejected)):
        for place, (name, periods) in enumerate(listed.items()):
            values = {"name": name, "periods": ", ".join(periods)}
            text = _("Staff have accepted {name} in {periods}.", **values)
            if key == "rejected":
                text = _("Staff have rejected {name} in {periods}.", **values)
            others = {other: kept for other, kept in listed.items() if other != name}
            undo = _button(
                _("Undo"), Remedy(label=msg("Undo"), settings={key: others}), f"{key}-{place}"
            )
            lines.append(_line([text], [undo] if live else [], "judgement"))
    return lines


def _line(
    text: Sequence[ui.Component | str], actions: list[ui.Component], kind: str
) -> ui.Component:
    parts = [html.Span(text), html.Span(actions, className="check-actions")]
    return html.Div(parts, className=f"note note-{kind} check", role="note")


def _button(label: str, remedy: Remedy, place: str) -> ui.Component:
    id = {"remedy": json.dumps(remedy.to_json()), "place": place}
    return dmc.Button(label, id=id, variant="default", size="compact-xs")


@on_click({"remedy": ALL, "place": ALL})
def _apply(choices: Choices, button: dict[str, str]) -> None:
    remedy = Remedy.from_json(json.loads(button["remedy"]))
    spec, sets = choices.spec.changed(**remedy.settings), workspace().data
    if remedy.table:
        version = sets.get(choices.dataset).version
        sets.save_table(choices.dataset, remedy.rows(choices.whole()), version, remedy.table)
        ui.notify(_("The series table has been changed for everyone who uses this data set."))
    choices.refresh(spec=spec)
