"""Frozen rounds on the page: the list, one round reopened, and two compared."""

from collections.abc import Sequence
from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Input, Output, State, callback, dcc, html, set_props

from nowcast_ui.dashboard.components import (
    answer,
    card,
    chart_card,
    columns,
    empty,
    folded,
    loading,
    note,
    notes,
    page_frame,
    stat,
    stats,
    table,
    toolbar,
)
from nowcast_ui.dashboard.shell import kept_items
from nowcast_ui.dashboard.shell.problems import guarded
from nowcast_ui.dashboard.shell.routing import URL
from nowcast_ui.dashboard.shell.session import CHOICES, Choices, workspace
from nowcast_ui.exhibits.nowcast.charts import fan_chart, forecast_table
from nowcast_ui.exhibits.rounds import tables
from nowcast_ui.exhibits.rounds.tables import Frozen
from nowcast_ui.language.i18n import _, day, period


def _link(text: str, href: str) -> Any:
    return dcc.Link(text, href=href, className="link-button")


def round_list(rounds: Sequence[Frozen]) -> Any:
    if not rounds:
        return empty(
            _("No round is frozen yet"),
            _("A frozen round reopens with the same numbers, whatever is changed later."),
        )
    names = [_("Round"), _("Period"), _("Forecast"), _("Data of"), _("Frozen")]
    return card(_("Frozen rounds"), kept_items.listing(names, map(_row, reversed(rounds))))


def _row(frozen: Frozen) -> list[Any]:
    one, now = frozen.round, frozen.forecast.headline.period
    judged = frozen.totals[now] != frozen.means[now]
    summary = one.note if len(one.note) <= 140 else one.note[:139] + "…"
    return [
        [dcc.Link(one.name, href=f"/rounds?round={one.id}"), html.Span(summary, className="muted")],
        period(now),
        [
            html.Strong(frozen.figure()),
            html.Span(_("With staff judgement"), className="muted") if judged else None,
        ],
        [
            day(one.data_date),
            one.as_of and html.Span(_("As of {month}", month=one.as_of), className="muted"),
        ],
        [day(one.created), html.Span(one.author, className="muted")],
        [
            _link(_("Slides"), f"/meeting?round={one.id}"),
            kept_items.delete_button("round", one.id, one.name),
        ],
    ]


def reopened(frozen: Frozen) -> Any:
    """Drawn from the stored results alone; only the outturns are today's."""
    from nowcast_ui.workspace.shapes.record import Record

    one, forecast = frozen.round, frozen.forecast
    known = tables.outturns(workspace().data.load(one.dataset), frozen)
    figures, bands = tables.figures(frozen, known), forecast_table(forecast)
    return page_frame(
        _("Frozen round"),
        answer(
            frozen.finding(), _("These figures were stored when it was frozen, and never change.")
        ),
        note(html.Span(one.note, className="as-typed")) if one.note else None,
        html.Div(
            stats(
                stat(_("Frozen"), day(one.created), detail=one.author),
                stat(
                    _("Data of"),
                    day(one.data_date),
                    detail=_("As of {month}", month=forecast.as_of),
                ),
                stat(_("Model"), Record.read(one.results).model_name()),
                stat(_("Program version"), one.program),
            ),
            className="small-stats",
        ),
        columns(
            chart_card(fan_chart(forecast, frozen.adjustments, known)),
            chart_card(tables.make_up(frozen)),
            widths=(3, 2),
        ),
        card(figures.title, table(figures)),
        card(bands.title, table(bands)),
        notes(forecast.warnings),
        folded(_("Specification"), html.Pre(one.specification.to_toml(), className="as-typed")),
        actions=[
            _link(_("All rounds"), "/rounds"),
            _link(_("What changed since"), f"/changes?old=round:{one.id}"),
            kept_items.small_button(_("Use its specification"), {"rounds-adopt": one.id}),
            _link(_("Present or export"), f"/meeting?round={one.id}"),
        ],
    )


def comparison(rounds: Sequence[Frozen]) -> Any:
    if len(rounds) < 2:
        return None
    data: Any = [{"value": one.round.id, "label": one.round.name} for one in reversed(rounds)]
    settings: dict[str, Any] = {"data": data, "allowDeselect": False, "size": "xs", "w": 250}
    return card(
        _("Compare two rounds"),
        html.Div(
            [
                toolbar(
                    dmc.Select(
                        id="rounds-first",
                        label=_("Starting point"),
                        value=data[1]["value"],
                        **settings,
                    ),
                    dmc.Select(
                        id="rounds-second", label=_("End point"), value=data[0]["value"], **settings
                    ),
                ),
                loading("rounds-compared", []),
            ],
            className="stack",
        ),
    )


def score(rounds: Sequence[Frozen], dataset: str) -> Any:
    verdict, figures = tables.judgement_score(rounds, workspace().data.load(dataset))
    if not figures.rows:
        return None
    return card(_("Has judgement helped?"), html.P(verdict), table(figures))


@callback(
    Output("rounds-compared", "children"),
    Input("rounds-first", "value"),
    Input("rounds-second", "value"),
)
@guarded
def _compare(*chosen: str) -> Any:
    first, second = (Frozen.of(workspace().rounds.get(one)) for one in chosen)
    settings = tables.differing_settings(first, second)
    old, new = sorted((first, second), key=lambda one: one.forecast.as_of)
    why = f"/changes?old=round:{old.round.id}&new=round:{new.round.id}"
    return [
        table(tables.side_by_side(first, second)),
        folded(settings.title, table(settings), open=len(settings.rows) < 6)
        if settings.rows
        else html.P(_("Both have the same specification and series table."), className="muted"),
        dcc.Link(_("See why the figure moved"), href=why),
    ]


@callback(
    Input({"rounds-adopt": ALL}, "n_clicks"), State(CHOICES, "data"), prevent_initial_call=True
)
def _adopt(_clicks: Any, stored: Any) -> None:
    one = workspace().rounds.get(kept_items.clicked()["rounds-adopt"])
    Choices.of(stored).save(dataset=one.dataset, spec=one.specification)
    set_props(URL, {"href": "/model"})
