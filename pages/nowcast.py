"""What is growth now, and in the year, and where is inflation going? How sure are we?"""

from dataclasses import replace
from functools import partial

import dash
from dash import ClientsideFunction, Input, Output, State, callback, clientside_callback, dcc, html

from nowcast_core.explain.inflation import inflation
from nowcast_core.explain.nowcast import years
from nowcast_core.forecast import Forecast
from nowcast_ui.dashboard import components as ui
from nowcast_ui.dashboard.components.fields import number_input, number_of
from nowcast_ui.dashboard.nowcast import controls, outlook, panels, yardsticks
from nowcast_ui.dashboard.shell.actions import Trigger, draws, on_change, on_click
from nowcast_ui.dashboard.shell.draft_judgement import in_force
from nowcast_ui.dashboard.shell.jobs import nowcast_so_far
from nowcast_ui.dashboard.shell.pins import pin, pin_button
from nowcast_ui.dashboard.shell.routing import ROUND, page
from nowcast_ui.dashboard.shell.session import CHOICES, Choices, Stored, cached
from nowcast_ui.dashboard.shell.subjects import subject
from nowcast_ui.exhibits.nowcast import charts, words
from nowcast_ui.exhibits.nowcast import inflation as prices
from nowcast_ui.language.i18n import N_, _

_SETTLED = Input("nowcast-settled", "data")
"""The choices, once the first screen is drawn. What lies below it waits for them."""
_SHOWN = State("nowcast-shown", "data")


def _threshold(choices: Choices) -> ui.Component:
    measure = choices.measure()
    about = _("The share of the fan that lies below this value, in the units of the chart.")
    label = _("Chance of an outturn below")
    name = ui.labelled(label)
    of_prices = subject(choices) == "inflation"
    band = yardsticks.kept(choices.dataset).band if of_prices else None
    value = number_input(
        band[1] if band else 0,
        id="nowcast-threshold",
        rightSection=None if measure.form in ("rate", "asis") else "%",
        size="xs",
        w=70,
        persistence=f"{choices.dataset}/inflation" if of_prices else choices.dataset,
        **name,
    )
    question = html.Div([ui.term(label, about), value], className="threshold")
    return ui.card(None, question, html.Div(id="nowcast-chances"), className="chances")


def layout(choices: Choices) -> ui.Component:
    figures = [html.Div(id="nowcast-figures"), html.Div(id="nowcast-inflation-figure")]
    test = html.Details(
        [
            html.Summary(_("How the years' forecasts did in the past"), id="nowcast-test-years"),
            html.Div(id="nowcast-year-test", className="stack"),
        ],
        className="folded",
    )
    stores = ("nowcast-ready", "nowcast-shown", "nowcast-settled", outlook.READY, yardsticks.EDITED)
    # React shows the first chart of a visit 0.3 s late. Let that be this one, which is never seen.
    first_chart = html.Div(dcc.Graph(), hidden=True)
    return ui.page_frame(
        _("Nowcast"),
        ui.loading("nowcast-answer"),
        ui.columns(
            html.Div(first_chart, id="nowcast-fan", className="live"),
            html.Div(figures, className="stats beside"),
            widths=(2.7, 1),
        ),
        controls.replay(choices),
        ui.loading("nowcast-details", []),
        _threshold(choices),
        ui.loading("nowcast-years", []),
        test,
        ui.loading("nowcast-inflation", []),
        yardsticks.inflation_form(choices),
        ui.loading("nowcast-pulls", []),
        yardsticks.outside_form(),
        ui.folded(
            _("Staff judgement: the balance of risks"),
            *controls.skew(choices),
            open=bool(choices.spec.skew),
        ),
        *(dcc.Store(id=name) for name in stores),
        actions=[
            html.Div(id="nowcast-progress"),
            controls.growth_switch("nowcast-growth", choices),
            controls.horizon(choices),
            pin_button("nowcast-pin"),
        ],
    )


@draws(
    "nowcast-answer",
    "nowcast-progress",
    "nowcast-fan",
    "nowcast-figures",
    Output("nowcast-shown", "data"),
    Trigger(yardsticks.EDITED),
    ready="nowcast-ready",
    otherwise=(None, None, None, None),
)
def _draw(choices: Choices) -> tuple[object, ...]:
    data, spec = choices.data(), choices.spec
    latest = panels.forecast_as_of(choices, None) if choices.as_of else None
    of_prices = subject(choices) == "inflation" and spec.growth == "yoy"
    earlier = None if of_prices else panels.forecast_as_of(choices, data.origin - 1)
    quick_years = years(data, spec, calibrate=False)
    # Last, since its job takes half of the interpreter's time from whatever follows.
    forecast, progress = nowcast_so_far(choices, "nowcast-ready")
    if progress is not None:
        forecast = replace(forecast, years=quick_years)
    later = latest.history if latest else None
    staff, others = in_force(choices), yardsticks.kept(choices.dataset)
    if of_prices:
        found = replace(inflation(data, spec, calibrate=False), forecast=forecast)
        fan = prices.yearly_chart(found, staff, later, others)
        finding = ui.answer(
            f"{prices.finding(forecast, staff, others.band)}.", prices.context(forecast)
        )
    else:
        fan = charts.fan_chart(forecast, staff, later, others)
        finding = ui.answer(words.headline(forecast), words.context(forecast, earlier))
    judgement = [ui.note(text, "judgement") for text in words.judgement(forecast, staff)]
    return (
        [finding, *judgement, *panels.warnings(choices, forecast)],
        progress,
        ui.chart_card(fan, "nowcast-fan-chart", height="var(--main-chart)"),
        panels.key_figures(forecast, staff),
        forecast.to_json(),
    )


@callback(
    Output("nowcast-chances", "children"),
    _SETTLED,
    Input("nowcast-threshold", "value"),
    _SHOWN,
    prevent_initial_call=True,
)
def _chances(
    _settled: Stored, threshold: str, shown: Stored
) -> ui.Component | list[ui.Component] | None:
    return panels.chances(Forecast.from_json(shown), number_of(threshold)) if shown else None


clientside_callback(
    ClientsideFunction("nowcast", "afterHeadline"),
    Output("nowcast-settled", "data"),
    Input("nowcast-shown", "data"),
    State(CHOICES, "data"),
)


@on_change("nowcast-details", "nowcast-years", "nowcast-pulls", _SHOWN, choices=_SETTLED)
def _below(choices: Choices, shown: Stored) -> tuple[object, ...]:
    if not shown:
        return None, None, None
    forecast = Forecast.from_json(shown)
    return (
        panels.details(forecast, in_force(choices), yardsticks.kept(choices.dataset)),
        outlook.year_section(choices, forecast),
        cached(("pulls", choices.key()), partial(panels.pulls, choices)),
    )


@on_change(
    "nowcast-inflation", "nowcast-inflation-figure", _SHOWN, ready=outlook.READY, choices=_SETTLED
)
def _inflation(choices: Choices, shown: Stored) -> tuple[object, object]:
    return outlook.inflation_section(choices) if shown else (None, None)


@on_change("nowcast-year-test", Input("nowcast-test-years", "n_clicks"), _SHOWN, choices=_SETTLED)
def _test_years(choices: Choices, clicks: int | None, shown: Stored) -> ui.Component | None:
    """Only while its fold is open."""
    return outlook.year_test(choices) if shown and (clicks or 0) % 2 else None


@on_click("nowcast-pin", _SHOWN)
def _pin(choices: Choices, shown: Stored) -> None:
    if shown:
        forecast = Forecast.from_json(shown)  # The choices may already be a step further.
        pin(choices.changed(as_of=forecast.as_of), partial(panels.slide, forecast))


dash.register_page(__name__, path="/", order=10, **page(N_("Nowcast"), ROUND, layout))
