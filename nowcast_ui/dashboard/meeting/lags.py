"""The presenter's live change of lags. Its slides lie over the round's, and nothing is stored."""

import dash_mantine_components as dmc
from dash import ALL, Input, Output, State, callback, ctx, html

from nowcast_core.preparation.selection import block_members
from nowcast_core.specification import MAX_LAG
from nowcast_ui.dashboard.components import Children, Component, segmented
from nowcast_ui.dashboard.meeting.source import ROUND_ID, Source
from nowcast_ui.dashboard.meeting.stage import LIVE, frame, from_markup
from nowcast_ui.dashboard.shell.kept_items import clicked
from nowcast_ui.dashboard.shell.problems import guarded
from nowcast_ui.dashboard.shell.session import CHOICES, Stored
from nowcast_ui.drawing import markup, theme
from nowcast_ui.exhibits.meeting.gather import refitted
from nowcast_ui.exhibits.meeting.slides import slides, stamp
from nowcast_ui.language.i18n import _
from nowcast_ui.language.units import Measure
from nowcast_ui.workspace.shapes.record import Record

_STATUS, _RESET = "meeting-lag-status", "meeting-lag-reset"
_EVERY = {"meeting-lag": ALL, "usual": ALL}


def panel(record: Record) -> list[Component]:
    forecast, spec = record.result(), record.spec()
    lagged = "blocks" in (forecast.model, *forecast.headline.members)
    options = {str(lag): str(lag) for lag in range(MAX_LAG + 1)}
    controls = [
        html.Div([html.Span(name), segmented(id, name, options, id["usual"], size="xs")])
        for block in (block_members(record.series, spec) if lagged else ())
        for id in [{"meeting-lag": block, "usual": str(spec.block(block).lag)}]
        for name in [theme.block_name(block)]
    ]
    reset = dmc.Button(_("Reset"), id=_RESET, variant="default", size="xs", disabled=not lagged)
    status = html.Div(id=_STATUS, role="status")
    return [html.Div([*controls, reset], className="lags"), status]


@callback(Output(_EVERY, "value"), Input(_RESET, "n_clicks"), prevent_initial_call=True)
def _reset(_clicks: int) -> list[str]:
    clicked()
    return [one["id"]["usual"] for one in ctx.outputs_list]


@callback(
    Output(_STATUS, "children"),
    Output(LIVE, "children"),
    Input(_EVERY, "value"),
    State(CHOICES, "data"),
    State(ROUND_ID, "data"),
)
@guarded
def _try(values: list[str], stored: Stored, round_id: str | None) -> tuple[Children, Children]:
    if not values:
        return _("This model has no block lags. The block model and the combination do."), None
    ids = [one["id"] for one in ctx.inputs_list[0]]
    lags = {i["meeting-lag"]: int(v) for i, v in zip(ids, values, strict=True) if v != i["usual"]}
    if not lags:
        return _("Choose a block's lag, in periods of the target. Nothing is saved."), None
    source = Source.of(stored, round_id)
    data, spec = source.data(), source.spec()
    for block, lag in lags.items():
        spec = spec.with_block(block, lag=lag)
    return _compared(source, refitted(source.record, data, spec), lags)


def _compared(source: Source, tried: Record, lags: dict[str, int]) -> tuple[Children, Children]:
    forecast, before = tried.result(), source.record.result().headline.mean
    measure, now = Measure.of(forecast), forecast.headline
    changes = ", ".join(
        _("{block} at lag {lag}", block=theme.block_name(block), lag=lag)
        for block, lag in lags.items()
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
        frame(key, [from_markup(markup.sheet(slide, foot)), flag])
        for only in ("summary", "headline", "year", "contributions")
        for key, slide in slides(tried, only).items()
    ]
    return html.Strong(status), frames
