"""The Nowcast page's controls: the growth rate, the horizon, the as-of slider and staff's skew."""

from typing import Any

import dash_mantine_components as dmc
from dash import Input, Output, ctx, html, no_update

from nowcast_core.data.periods import MONTHS_IN, parse_month, period_label
from nowcast_core.specification import MOST_MONTHS_AHEAD
from nowcast_ui.dashboard import components as ui
from nowcast_ui.dashboard.shell.actions import Trigger, draws
from nowcast_ui.dashboard.shell.header import replay_months
from nowcast_ui.dashboard.shell.session import Choices
from nowcast_ui.language.i18n import _, ngettext, percent, period


def growth_switch(id: str, choices: Choices) -> ui.Component:
    """The rates that the target can give, and the chosen one even if it cannot."""
    measure, chosen = choices.measure(), choices.spec.growth
    names = measure.growths() | {chosen: measure.growth_names()[chosen]}
    return html.Div(
        ui.segmented(id, _("Growth rate"), names, chosen, size="xs"), hidden=len(names) < 2
    )


def horizon(choices: Choices) -> ui.Component:
    step = MONTHS_IN[choices.target().frequency]
    quarters = (months // step for months in range(3, MOST_MONTHS_AHEAD + 1, 3))
    counts = sorted({2, choices.spec.ahead, *quarters})
    options = {
        str(count): ngettext("{count} month ahead", "{count} months ahead", count)
        if step == 1
        else ngettext("{count} quarter ahead", "{count} quarters ahead", count)
        for count in counts
    }
    name = ui.labelled(_("How far the forecast runs"))
    return ui.select("nowcast-ahead", options, str(choices.spec.ahead), size="xs", w=175, **name)


def _chance_above(choices: Choices) -> int:
    return round(50 * (1 + choices.spec.skew))


def _step(id: str, sign: str, label: str) -> ui.Component:
    return dmc.ActionIcon(sign, id=id, variant="default", **ui.labelled(label))


def replay(choices: Choices) -> ui.Component:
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
    return ui.card(
        None,
        html.Span(ui.term(_("Replay history"), about), className="muted"),
        _step("nowcast-back", "‹", _("One month earlier")),
        slider,
        _step("nowcast-forward", "›", _("One month later")),
        dmc.Button(_("Latest"), id="nowcast-latest", variant="default", size="compact-sm"),
        className="replay",
    )


def skew(choices: Choices) -> list[ui.Component]:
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
    return [html.Div(label), slider, ui.muted(about)]


_CONTROLS = ("growth", "month", "skew", "ahead")


@draws(
    *(Output(f"nowcast-{name}", "value") for name in _CONTROLS),
    *(Input(f"nowcast-{name}", "value") for name in _CONTROLS),
    *(Trigger(f"nowcast-{name}", "n_clicks") for name in ("back", "forward", "latest")),
    prevent_initial_call=True,
)
def _choose(choices: Choices, growth: str, month: int, above: int, ahead: str) -> list[object]:
    control = str(ctx.triggered_id).removeprefix("nowcast-")
    months = replay_months(choices)
    moves = {"month": month, "back": month - 1, "forward": month + 1, "latest": months[-1]}
    if control in moves and ctx.triggered[0]["value"] is not None:
        wanted = max(moves[control], months[0])
        choices = choices.save(as_of=period_label(wanted) if wanted < months[-1] else None)
    elif control == "growth":
        choices = choices.specify(growth=growth)
    elif control == "skew":
        choices = choices.specify(skew=round(above / 50 - 1, 2))
    elif control == "ahead":
        choices = choices.specify(ahead=int(ahead))
    spec = choices.spec
    chosen = (spec.growth, parse_month(choices.month()), _chance_above(choices), str(spec.ahead))
    shown = (growth, month, above, ahead)
    return [no_update if new == old else new for new, old in zip(chosen, shown, strict=True)]
