"""The Nowcast page's controls: the growth rate, the as-of slider and staff's skew."""

from typing import Any

import dash_mantine_components as dmc
from dash import Input, Output, callback, ctx, html, no_update

from nowcast_core.data.periods import parse_month, period_label
from nowcast_ui.dashboard.components import card, segmented, term
from nowcast_ui.dashboard.shell.header import replay_months
from nowcast_ui.dashboard.shell.session import CHOICES, Choices
from nowcast_ui.language.i18n import _, percent, period
from nowcast_ui.language.units import Measure


def growth_switch(id: str, choices: Choices) -> Any:
    """Rates that the target cannot give are greyed out."""
    measure = Measure.chosen(choices.whole(), choices.spec)
    switch = segmented(id, _("Growth rate"), measure.growth_names(), choices.spec.growth, size="xs")
    for option in switch.data[1:]:
        option["disabled"] = measure.yearly_only
    hidden = measure.form == "asis" and choices.spec.growth == "yoy"
    return html.Div(switch, hidden=hidden)


def _chance_above(choices: Choices) -> int:
    return round(50 * (1 + choices.spec.skew))


def _step(id: str, sign: str, label: str) -> Any:
    name: dict[str, Any] = {"aria-label": label}
    return dmc.ActionIcon(sign, id=id, variant="default", **name)


def replay(choices: Choices) -> Any:
    months = replay_months(choices)
    every = 12 * next(n for n in (1, 2, 5, 10, 20, 100) if len(months) <= 12 * n * 9)
    names = [period(f"2000-{month:02d}").replace("2000", "{year}") for month in range(1, 13)]
    marks: Any = [{"value": m, "label": str(m // 12)} for m in months if m % every == 0]
    slider = dmc.Slider(
        id="nowcast-month",
        min=months[0],
        max=months[-1],
        value=parse_month(choices.month()),
        marks=marks,
        label={"function": "monthLabel", "options": {"names": names}},
        thumbLabel=_("As-of month"),
        size="sm",
        flex=1,
    )
    about = _("Refits the model on what had been published by an earlier month, as since revised.")
    return card(
        None,
        html.Span(term(_("Replay history"), about), className="muted"),
        _step("nowcast-back", "‹", _("One month earlier")),
        slider,
        _step("nowcast-forward", "›", _("One month later")),
        dmc.Button(_("Latest"), id="nowcast-latest", variant="default", size="compact-sm"),
        className="replay",
    )


def skew(choices: Choices) -> Any:
    label = _("Chance of an outturn above the central forecast")
    marks: Any = [{"value": value, "label": percent(value, 0)} for value in range(10, 100, 20)]
    slider = dmc.Slider(
        id="nowcast-skew",
        min=10,
        max=90,
        step=5,
        value=_chance_above(choices),
        marks=marks,
        thumbLabel=label,
        color="var(--judgement)",
        maw=420,
        mb="lg",
    )
    about = _(
        "At 50% the risks are balanced. Any other value skews the fan, leaves the central "
        "forecast where it is, and is labelled as judgement wherever the fan is shown."
    )
    return [html.Div(label), slider, html.P(about, className="muted")]


@callback(
    Output("nowcast-growth", "value"),
    Output("nowcast-month", "value"),
    Output("nowcast-skew", "value"),
    Input("nowcast-growth", "value"),
    Input("nowcast-month", "value"),
    Input("nowcast-skew", "value"),
    Input(CHOICES, "data"),
    Input("nowcast-back", "n_clicks"),
    Input("nowcast-forward", "n_clicks"),
    Input("nowcast-latest", "n_clicks"),
    prevent_initial_call=True,
)
def _choose(growth: str, month: int, above: int, stored: Any, *_clicks: Any) -> list[Any]:
    choices, control = Choices.of(stored), str(ctx.triggered_id).removeprefix("nowcast-")
    months = replay_months(choices)
    moves = {"month": month, "back": month - 1, "forward": month + 1, "latest": months[-1]}
    if control in moves and ctx.triggered[0]["value"] is not None:
        wanted = max(moves[control], months[0])
        choices = choices.save(as_of=period_label(wanted) if wanted < months[-1] else None)
    elif control == "growth":
        choices = choices.save(spec=choices.spec.changed(growth=growth))
    elif control == "skew":
        choices = choices.save(spec=choices.spec.changed(skew=round(above / 50 - 1, 2)))
    chosen = (choices.spec.growth, parse_month(choices.month()), _chance_above(choices))
    shown = (growth, month, above)
    return [no_update if new == old else new for new, old in zip(chosen, shown, strict=True)]
