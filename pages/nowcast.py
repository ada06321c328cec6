"""What is growth now, and how sure are we?"""

from functools import partial
from typing import Any

import dash
from dash import ClientsideFunction, Input, Output, State, callback, clientside_callback, dcc, html
from dash.development.base_component import Component

from nowcast_core.forecast import Forecast
from nowcast_ui.dashboard.components import (
    answer,
    chart_card,
    columns,
    folded,
    loading,
    note,
    page_frame,
    term,
)
from nowcast_ui.dashboard.components.fields import number_input, number_of
from nowcast_ui.dashboard.nowcast import controls, panels
from nowcast_ui.dashboard.shell.actions import on_click
from nowcast_ui.dashboard.shell.draft_judgement import adjustments
from nowcast_ui.dashboard.shell.jobs import (
    nowcast_so_far,
    wait_for_start,
)
from nowcast_ui.dashboard.shell.pins import pin, pin_button
from nowcast_ui.dashboard.shell.problems import guarded, guarded_with
from nowcast_ui.dashboard.shell.routing import ROUND, page
from nowcast_ui.dashboard.shell.session import CHOICES, Choices, Stored, cached
from nowcast_ui.exhibits.nowcast import charts, words
from nowcast_ui.language.i18n import N_, _
from nowcast_ui.language.units import Measure


def _threshold(choices: Choices) -> Any:
    measure = Measure.chosen(choices.whole(), choices.spec)
    about = _("The share of the fan that lies below this value, in the units of the chart.")
    label = _("Chance of an outturn below")
    name: dict[str, Any] = {"aria-label": label}
    value = number_input(
        0,
        id="nowcast-threshold",
        rightSection=None if measure.form in ("rate", "asis") else "%",
        size="xs",
        w=70,
        persistence=choices.dataset,
        **name,
    )
    question = html.Div([term(label, about), value], className="stat-label threshold")
    return html.Div([question, html.Div(id="nowcast-chances")], className="stat")


def layout(choices: Choices) -> Component:
    side = html.Div([html.Div(id="nowcast-figures"), _threshold(choices)], className="stats beside")
    return page_frame(
        _("Nowcast"),
        loading("nowcast-answer"),
        columns(html.Div(id="nowcast-fan", className="live"), side, widths=(2.7, 1)),
        controls.replay(choices),
        loading("nowcast-details", []),
        loading("nowcast-factors", []),
        folded(
            _("Staff judgement: the balance of risks"),
            *controls.skew(choices),
            open=bool(choices.spec.skew),
        ),
        *(dcc.Store(id=f"nowcast-{name}") for name in ("ready", "shown", "settled")),
        actions=[
            html.Div(id="nowcast-progress"),
            controls.growth_switch("nowcast-growth", choices),
            pin_button("nowcast-pin"),
        ],
    )


@callback(
    Output("nowcast-answer", "children"),
    Output("nowcast-progress", "children"),
    Output("nowcast-fan", "children"),
    Output("nowcast-figures", "children"),
    Output("nowcast-details", "children"),
    Output("nowcast-shown", "data"),
    Input(CHOICES, "data"),
    Input("nowcast-ready", "data"),
)
@guarded_with(None, None, None, None, None)
def _draw(stored: Stored, _ready: Any) -> tuple[Any, ...]:
    wait_for_start("nowcast-ready")
    choices = Choices.of(stored)
    forecast, progress = nowcast_so_far(choices, "nowcast-ready")
    earlier = panels.forecast_as_of(choices, choices.data().origin - 1)
    latest = panels.forecast_as_of(choices, None) if choices.as_of else None
    cautions, remarks = panels.warnings(choices, forecast)
    staff = adjustments(choices)
    fan = charts.fan_chart(forecast, staff, later=latest.history if latest else None)
    return (
        [
            answer(words.headline(forecast), words.context(forecast, earlier)),
            cautions,
            *(note(text, "judgement") for text in words.judgement(forecast, staff)),
        ],
        progress,
        chart_card(fan, "nowcast-fan-chart", height="var(--main-chart)"),
        panels.key_figures(forecast, earlier),
        [remarks, panels.details(forecast)],
        forecast.to_json(),
    )


@callback(
    Output("nowcast-chances", "children"),
    Input("nowcast-shown", "data"),
    Input("nowcast-threshold", "value"),
)
def _chances(shown: Any, threshold: Any) -> Any:
    return panels.chances(Forecast.from_json(shown), number_of(threshold)) if shown else None


clientside_callback(
    ClientsideFunction("nowcast", "afterHeadline"),
    Output("nowcast-settled", "data"),
    Input("nowcast-shown", "data"),
    State(CHOICES, "data"),
    State("nowcast-settled", "data"),
)


@callback(
    Output("nowcast-factors", "children"),
    Input("nowcast-settled", "data"),
    prevent_initial_call=True,
)
@guarded
def _factors(stored: Stored) -> Any:
    choices = Choices.of(stored)
    return stored and cached(("factors", choices.key()), partial(panels.factors, choices))


@on_click("nowcast-pin", State("nowcast-shown", "data"))
def _pin(choices: Choices, shown: Any) -> None:
    if shown:
        pin(choices, partial(panels.slide, Forecast.from_json(shown)))


dash.register_page(__name__, path="/", order=10, **page(N_("Nowcast"), ROUND, layout))
