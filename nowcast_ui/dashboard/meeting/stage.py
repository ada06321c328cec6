"""The slides on their stage, beside an outline. assets/meeting.js turns the pages."""

import dash_mantine_components as dmc
from dash import ALL, Output, ctx, dcc, html

from nowcast_core.messages import Message
from nowcast_core.preparation.selection import block_members
from nowcast_core.specification import MAX_LAG
from nowcast_ui.dashboard import components as ui
from nowcast_ui.dashboard.checks.panel import checks_panel
from nowcast_ui.dashboard.meeting.source import SHOWN_ROUND, Source
from nowcast_ui.dashboard.shell import pins
from nowcast_ui.dashboard.shell.actions import Trigger, fields, follows, on_click
from nowcast_ui.dashboard.shell.kept_items import delete_button
from nowcast_ui.dashboard.shell.session import Choices
from nowcast_ui.drawing import markup, theme
from nowcast_ui.exhibits.meeting.slides import deck, retitled, slides, stamp
from nowcast_ui.exhibits.nowcast.words import adjusted
from nowcast_ui.language.i18n import _, day, ngettext, tr
from nowcast_ui.language.units import Measure
from nowcast_ui.workspace.documents import Document
from nowcast_ui.workspace.shapes.record import Record

SLIDES, OUTLINE, LIVE, LAGS = "meeting-slides", "meeting-outline", "meeting-live", "meeting-lags"
COVER = "cover"
_STATUS, _RESET = "meeting-lag-status", "meeting-lag-reset"
_EVERY = {"meeting-lag": ALL, "usual": ALL}


def _control(text: str, action: str, about: str | None = None) -> ui.Component:
    named: ui.Props = {"aria-label": about, "title": about} if about else {}
    return html.Button(text, type="button", **ui.marked(meeting=action), **named)


def stage() -> ui.Component:
    """Callbacks fill it and never replace it, so that a presentation is not interrupted."""
    polite: ui.Props = {"aria-live": "polite"}
    bar = [
        _control("←", "previous", _("Previous slide")),
        html.Span(className="meeting-count", **polite),
        _control("→", "next", _("Next slide")),
        html.Span(_("Arrow keys turn the slides. F presents, L opens the lags."), className="hint"),
        _control(_("Change a lag"), "lags"),
        _control(_("End the presentation"), "leave"),
    ]
    screen = html.Div([html.Div(id=SLIDES), html.Div(id=LIVE)], className="meeting-screen")
    shown = [screen, html.Div(id=LAGS), html.Div(bar, className="meeting-bar")]
    name = ui.labelled(_("Slides"))
    return html.Div(
        [
            html.Section(shown, className="meeting-stage", tabIndex=-1, **name),
            html.Ol(id=OUTLINE, className="meeting-outline"),
        ],
        className="meeting",
    )


def present_button() -> ui.Component:
    return dmc.Button(_("Present"), size="xs", **ui.marked(meeting="present"))


def _from_markup(element: markup.Element) -> ui.Component:
    """A slide's elements as Dash's."""
    inner = element.children
    children: list[ui.Component] | ui.Component | str
    if isinstance(inner, markup.Graph):
        children = dcc.Graph(figure=inner.figure, config=markup.CONFIG, responsive=False)
    else:
        children = inner if isinstance(inner, str) else [_from_markup(one) for one in inner]
    return getattr(html, element.tag.capitalize())(children, **element.attributes)


def _frame(key: str, slide: ui.Children, skipped: bool = False) -> ui.Component:
    return html.Div(slide, className="meeting-frame" + " skipped" * skipped, **ui.marked(slide=key))


def drawn(source: Source) -> tuple[ui.Component, list[ui.Component], list[ui.Component]]:
    """The page's answer, the slides, and the outline's items."""
    record, edits = source.record, source.edits()
    shown = deck(record, source.frozen)
    numbers = {key: number for number, key in enumerate(shown.slides, 2)}
    pinned = [] if source.frozen else pins.kept(source.dataset)
    documents = {pin.key: document for document, pin in pinned if pin}

    frames, items = (
        [_frame(COVER, _from_markup(markup.cover(shown)))],
        [_item(COVER, 1, shown.title)],
    )
    for key, automatic in slides(record).items():
        slide, skipped = retitled(record, key, automatic), key not in numbers
        sheet = markup.sheet(slide, shown.stamp, numbers.get(key))
        frames.append(_frame(key, _from_markup(sheet), skipped))
        retitle = ui.small_button(_("Edit the title"), {"meeting-retitle": key}, slide.title)
        if document := documents.get(key):
            remove = delete_button("document", document.id, document.name)
        else:
            text = _("Put back") if skipped else _("Leave out")
            remove = ui.small_button(text, {"meeting-skip": key, "to": not skipped}, slide.title)
        stale = edits.written(key) not in ("", slide.title)
        remark = _("The finding has changed, so your title was set aside.") if stale else None
        items.append(_item(key, numbers.get(key), slide.title, [retitle, remove], remark))
    return _answer(source, len(numbers) + 1), frames, items


def _item(
    key: str, number: int | None, title: str, buttons: ui.Children = None, remark: str | None = None
) -> ui.Component:
    label = [html.Span(number or "–", className="number"), html.Span(title, className="text")]
    return html.Li(
        [
            html.Button(label, type="button", className="go", **ui.marked(meeting="go")),
            remark and html.P(remark, className="remark"),
            html.Div(buttons, className="tools"),
        ],
        className="" if number else "skipped",
        **ui.marked(slide=key),
    )


def _answer(source: Source, count: int) -> ui.Component:
    record, forecast = source.record, source.record.result()
    measure, now = Measure.of(forecast), forecast.headline
    value = adjusted(forecast, record.adjustments).get(now.period, now.mean)
    sentence = ngettext(
        "The board will see {count} slide, with a nowcast of {value} for {period}.",
        "The board will see {count} slides, with a nowcast of {value} for {period}.",
        count,
        value=measure.stated(value),
        period=now.period,
    )
    detail: ui.Children = [
        _("This is a draft, which follows the data and the model."),
        " ",
        dcc.Link(_("Freeze a round to fix its figures."), href="/rounds"),
    ]
    if source.frozen:
        detail = _(
            "These are the figures of the round “{name}”, exactly as frozen on {date}.",
            name=source.frozen.name,
            date=day(source.frozen.created),
        )
    return ui.answer(sentence, detail)


def remarks(source: Source) -> ui.Component:
    """The model's warnings, and why a usual slide is missing."""
    record = source.record
    missing = {
        "changes": _("There is no earlier forecast, so there is no slide on what changed."),
        "track": _("The history is too short to test on, so there is no track record."),
    }
    absent = [text for key, text in missing.items() if not slides(record, only=key)]
    if record.no_inflation:
        why = tr(Message.from_json(record.no_inflation))
        absent.append(_("Inflation is not shown. {why}", why=why))
    frozen = {pin.key for pin in record.pins}
    pinned = pins.kept(source.dataset)
    if later := sum(pin.key not in frozen for _document, pin in pinned if pin):
        absent.append(
            _(
                "Slides pinned since this round was frozen ({count}) are only in the draft. "
                "Freeze another round to include them.",
                count=later,
            )
        )
    forecast = record.result()
    damaged = [_damaged(document) for document, pin in pinned if not (pin or source.frozen)]
    return ui.stack(
        *damaged,
        checks_panel(forecast.checks, forecast.warnings, record.spec(), live=False),
        ui.notes(absent),
    )


def _damaged(pin: Document) -> ui.Component:
    text = _("The pinned slide “{name}” is damaged, and is left out. Pin it again.", name=pin.name)
    return ui.note([text, " ", delete_button("document", pin.id, pin.name)], "warning")


def lags(record: Record) -> list[ui.Component]:
    """The presenter's live change of lags. Its slides lie over the round's."""
    forecast, spec = record.result(), record.spec()
    lagged = "blocks" in (forecast.model, *forecast.headline.members)
    options = ui.numbered(range(MAX_LAG + 1))
    controls = [
        html.Div([html.Span(name), ui.segmented(id, name, options, id["usual"], size="xs")])
        for block in (block_members(record.series, spec) if lagged else ())
        for id in [{"meeting-lag": block, "usual": str(spec.block(block).lag)}]
        for name in [theme.block_name(block)]
    ]
    reset = ui.plain_button(_("Reset"), _RESET, disabled=not lagged)
    status = html.Div(id=_STATUS, role="status")
    return [html.Div([*controls, reset], className="lags"), status]


@on_click(_RESET, Output(_EVERY, "value"))
def _reset(_choices: Choices) -> list[str]:
    return [one["id"]["usual"] for one in ctx.outputs_list]


@follows(_STATUS, LIVE, Trigger(_EVERY, "value"), SHOWN_ROUND)
def _try(choices: Choices, round_id: str | None) -> tuple[ui.Children, ui.Children]:
    if not (shown := fields("meeting-lag")):
        return _("This model has no block lags. The block model and the combination do."), None
    asked = {id["meeting-lag"]: int(lag) for id, lag in shown if lag != id["usual"]}
    if not asked:
        return _("Choose a block's lag, in periods of the target. Nothing is saved."), None
    source = Source.of(choices, round_id)
    tried = source.with_lags(asked)
    forecast, before = tried.result(), source.record.result().headline.mean
    measure, now = Measure.of(forecast), forecast.headline
    changes = ", ".join(
        _("{block} at lag {lag}", block=theme.block_name(block), lag=lag)
        for block, lag in asked.items()
    )
    status = _(
        "The model would give {new} for {period} instead of {old} ({change}).",
        new=measure.figure(now.mean, 2),
        old=measure.figure(before, 2),
        period=now.period,
        change=measure.change(round(now.mean, 2) - round(before, 2), 2),
    )
    foot, label = stamp(source.record, source.frozen), _("What if: {lags}", lags=changes)
    flag = html.P(label, className="meeting-flag")
    frames = [
        _frame(key, [_from_markup(markup.sheet(slide, foot)), flag])
        for only in ("summary", "headline", "year", "contributions")
        for key, slide in slides(tried, only).items()
    ]
    return html.Strong(status), frames
