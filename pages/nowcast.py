"""What is growth now, and how sure are we?"""

from functools import partial
from typing import Any

from dash import ClientsideFunction, Input, Output, State, callback, clientside_callback, dcc, html

from nowcast_core.explain.nowcast import nowcast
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
from nowcast_ui.dashboard.shell.draft_judgement import adjustments
from nowcast_ui.dashboard.shell.jobs import first_start, outcome
from nowcast_ui.dashboard.shell.pins import pin, pin_button
from nowcast_ui.dashboard.shell.problems import guarded, problem
from nowcast_ui.dashboard.shell.routing import ROUND, Page
from nowcast_ui.dashboard.shell.session import CHOICES, Choices, cached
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


def layout(choices: Choices) -> Any:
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
def _draw(stored: Any, _ready: Any) -> tuple[Any, ...]:
    if (screen := first_start("nowcast-ready")) is not None:
        return screen, None, None, None, None, None
    choices = Choices.of(stored)
    try:
        data = choices.data()
        quick = nowcast(data, choices.spec, calibrate=False)
    except Exception as error:
        return problem(error), None, None, None, None, None
    earlier = panels.forecast_as_of(choices, data.origin - 1)
    latest = panels.forecast_as_of(choices, None) if choices.as_of else None
    calibrated, progress = outcome(
        _("Calibrating the fan on past errors"),
        lambda progress: nowcast(data, choices.spec, progress=progress),
        ("nowcast", choices.key()),
        notify="nowcast-ready",
        wait=0.05,
    )
    forecast = calibrated or quick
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
def _factors(stored: Any) -> Any:
    choices = Choices.of(stored)
    return stored and cached(("factors", choices.key()), partial(panels.factors, choices))


@callback(
    Input("nowcast-pin", "n_clicks"),
    State("nowcast-shown", "data"),
    State(CHOICES, "data"),
    prevent_initial_call=True,
)
def _pin(clicks: int | None, shown: Any, stored: Any) -> None:
    if clicks and shown:
        pin(Choices.of(stored), partial(panels.slide, Forecast.from_json(shown)))


page = Page("/", N_("Nowcast"), ROUND, 1, layout)
