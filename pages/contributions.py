"""What drove growth, and what drives the forecast?"""

import dash
import dash_mantine_components as dmc
import pandas as pd
from dash import ClientsideFunction, Input, Output, State, clientside_callback, ctx, dcc, html

from nowcast_core.data.periods import period_label
from nowcast_core.explain.contributions import Contributions, contributions
from nowcast_core.messages import InputError
from nowcast_ui.dashboard import components as ui
from nowcast_ui.dashboard import parts as by_part
from nowcast_ui.dashboard.nowcast.controls import growth_switch
from nowcast_ui.dashboard.shell import actions
from nowcast_ui.dashboard.shell.pins import pin, pin_button
from nowcast_ui.dashboard.shell.routing import ROUND, page
from nowcast_ui.dashboard.shell.session import CHOICES, Choices
from nowcast_ui.drawing import theme
from nowcast_ui.drawing.slide import Slide
from nowcast_ui.exhibits.contributions import charts
from nowcast_ui.language.i18n import N_, _, period, sentences
from nowcast_ui.language.units import Measure, series_names


def layout(choices: Choices) -> ui.Component:
    monthly = choices.target().frequency == "M"
    steps = {"period": _("By month") if monthly else _("By quarter"), "year": _("By year")}
    views = {"blocks": _("By block"), by_part.PARTS: _("By part")}
    kept: ui.Props = {"size": "xs", "persistence": True}
    blocks = [
        ui.loading("contributions-answer"),
        ui.loading("contributions-chart-card", []),
        ui.toolbar(
            ui.select("contributions-block", {}, label=_("Look inside a block")),
            ui.select("contributions-period", {}, label=_("Period"), searchable=True, w=150),
            ui.muted(_("Or click a bar in the chart above.")),
            ui.spacer(),
            dmc.Switch(
                id="contributions-inertia", label=_("Trend"), checked=True, persistence=True, mb=5
            ),
            ui.segmented("contributions-step", _("Period"), steps, "period", **kept),
        ),
        ui.loading("contributions-inside", []),
        ui.loading("contributions-table", []),
        dcc.Store(id="contributions-click"),
    ]
    return ui.page_frame(
        _("Contributions"),
        html.Div(ui.stack(*blocks), id="contributions-blocks"),
        html.Div(ui.stack(*by_part.view()), id="contributions-parts", hidden=True),
        actions=[
            ui.segmented(by_part.VIEW, _("Contributions"), views, "blocks", **kept),
            growth_switch("contributions-growth", choices),
            actions.excel_button("contributions-excel"),
            pin_button("contributions-pin"),
        ],
    )


clientside_callback(
    f"view => [view == '{by_part.PARTS}', view != '{by_part.PARTS}']",
    Output("contributions-blocks", "hidden"),
    Output("contributions-parts", "hidden"),
    Input(by_part.VIEW, "value"),
)


def _bars(parts: Contributions) -> pd.DataFrame:
    return charts.split_other(parts.by_block, parts.carried_over.to_dict())


def _selected(choices: Choices, step: str) -> tuple[Contributions, Measure, str]:
    """The contributions, what they measure, and the period that the nowcast is about."""
    data, measure, by_year = choices.data(), choices.measure(), step == "year"
    if by_year:
        measure = measure.annual()._replace(frequency="A")
    parts = contributions(data, choices.spec, by_year=by_year)
    if parts.total.empty:
        raise InputError("The data covers no whole year. Show the shorter periods instead.")
    current = max(period_label(data.origin, measure.frequency), parts.first_forecast)
    return parts, measure, min(current, parts.total.index[-1])


@actions.draws(
    "contributions-answer",
    "contributions-chart-card",
    "contributions-table",
    Input("contributions-step", "value"),
    Input("contributions-inertia", "checked"),
)
def _draw(choices: Choices, step: str, trend: bool) -> tuple[ui.Component, ...]:
    parts, measure, now = _selected(choices, step)
    bars, first = _bars(parts), parts.first_forecast
    row = bars.loc[now].to_dict()
    chart = charts.block_chart(bars, first, measure, trend, floating=True)
    figures = charts.figures_table(bars.rename(columns=charts.bar_name), first, measure)
    finding = charts.finding(row, now, measure)
    detail = sentences(charts.main_block(row, finding, measure), charts.make_up(row, measure))
    return (
        ui.answer(finding, detail),
        ui.chart_card(chart, "contributions-chart", height="var(--main-chart)"),
        ui.table_card(figures),
    )


@actions.draws(
    "contributions-inside",
    Output("contributions-block", "data"),
    Output("contributions-block", "value"),
    Output("contributions-period", "data"),
    Output("contributions-period", "value"),
    Input("contributions-step", "value"),
    Input("contributions-block", "value"),
    Input("contributions-period", "value"),
    Input("contributions-click", "data"),
)
def _look_inside(
    choices: Choices, step: str, block: str, when: str, click: dict[str, str]
) -> tuple[object, ...]:
    try:
        parts, measure, now = _selected(choices, step)
    except InputError:
        return None, [], None, [], None
    if not parts.blocks:
        text = _("This model uses no indicators. Choose another to look inside the blocks.")
        return ui.note(text), [], None, [], None
    periods = list(parts.total.index)
    if ctx.triggered_id == "contributions-click":
        block = click["block"] if click["block"] in parts.blocks else block
        when = next((one for one in periods if period(one) == click["period"]), when)
    when = when if when in periods and ctx.triggered_id != CHOICES else now
    if block not in parts.blocks:
        block = parts.by_block.loc[when, list(parts.blocks)].abs().idxmax()

    labels = series_names(choices.whole().table)
    inside, colour = parts.by_series[list(parts.blocks[block])], theme.block_colours(parts.blocks)
    history = charts.series_chart(block, inside, parts.first_forecast, measure, labels)
    ranking = charts.ranking_chart(block, inside, when, measure, labels, colour[block])
    return (
        ui.columns(ui.chart_card(history, height=420, ticks=5), ui.chart_card(ranking, height=420)),
        ui.options_of({name: theme.block_name(name) for name in parts.blocks}),
        block,
        ui.period_options(reversed(periods)),
        when,
    )


clientside_callback(
    ClientsideFunction("contributions", "clicked"),
    Output("contributions-click", "data"),
    Input("contributions-chart", "clickData"),
    prevent_initial_call=True,
)


@actions.follows(
    Output("contributions-growth", "value"),
    Output("contributions-growth", "disabled"),
    Input("contributions-growth", "value"),
    Input("contributions-step", "value"),
    Input(by_part.VIEW, "value"),
)
def _choose_growth(choices: Choices, growth: str, step: str, view: str) -> tuple[str, bool]:
    if ctx.triggered_id == "contributions-growth":
        choices = choices.specify(growth=growth)
    by_year = step == "year" and view != by_part.PARTS
    return "yoy" if by_year else choices.spec.growth, by_year


def _slide(choices: Choices, step: str, trend: bool) -> Slide:
    parts, measure, now = _selected(choices, step)
    bars = _bars(parts)
    chart = charts.block_chart(bars, parts.first_forecast, measure, trend)
    return Slide(title=charts.finding(bars.loc[now].to_dict(), now, measure), parts=[chart])


_SHOWN = (
    State(by_part.VIEW, "value"),
    State("contributions-step", "value"),
    State("contributions-inertia", "checked"),
)


@actions.on_click("contributions-pin", *_SHOWN)
def _pin(choices: Choices, view: str, step: str, trend: bool) -> None:
    of_parts = view == by_part.PARTS
    pin(choices, lambda: by_part.slide(choices) if of_parts else _slide(choices, step, trend))


@actions.on_click("contributions-excel", *_SHOWN)
def _export(choices: Choices, view: str, step: str, trend: bool) -> None:
    if view == by_part.PARTS:
        return actions.download_excel(by_part.sheets(choices), [choices.name()], "parts")
    slide = _slide(choices, step, trend)
    return actions.download_excel(slide.parts, [choices.name(), slide.title], "contributions")


dash.register_page(
    __name__, path="/contributions", order=40, **page(N_("Contributions"), ROUND, layout)
)
