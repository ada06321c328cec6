"""What did we tell the board, and what goes on the record this time?"""

import datetime
from collections.abc import Sequence
from dataclasses import replace

import dash
from dash import dcc

from nowcast_core.explain.nowcast import nowcast, years
from nowcast_core.forecast import Forecast
from nowcast_ui.dashboard import components as ui
from nowcast_ui.dashboard.rounds import freezing, frozen, manage_data_set
from nowcast_ui.dashboard.shell import kept_items
from nowcast_ui.dashboard.shell.actions import Trigger, draws
from nowcast_ui.dashboard.shell.routing import ROUND, page
from nowcast_ui.dashboard.shell.session import Choices, workspace
from nowcast_ui.exhibits.rounds.tables import DIGITS, Frozen
from nowcast_ui.language.i18n import N_, _, period
from nowcast_ui.language.units import Measure


def layout(choices: Choices, round: str = "") -> ui.Component:
    if round:
        return frozen.reopened(Frozen.of(workspace().rounds.get(round)))
    rounds = [Frozen.of(one) for one in workspace().rounds.list(choices.dataset)]
    just_deleted, all_deleted = kept_items.deleted(choices.dataset, "round", "dataset", "document")
    target = choices.spec.target or ""
    name = period(f"{datetime.date.today():%Y-%m}", long=True).capitalize()
    return ui.page_frame(
        _("Rounds"),
        ui.loading("rounds-answer"),
        just_deleted,
        ui.columns(ui.loading("rounds-judgement", []), freezing.freeze_card(name), widths=(2, 1)),
        frozen.round_list(rounds),
        frozen.comparison(rounds),
        frozen.score([one.about(target) for one in rounds], choices.dataset),
        manage_data_set.data_set_card(choices),
        all_deleted,
        kept_items.question(),
        dcc.Store(id=freezing.SAVED_JUDGEMENT),
    )


def _finding(forecast: Forecast, rounds: Sequence[Frozen]) -> ui.Component:
    measure, now = Measure.of(forecast), forecast.headline
    value = measure.stated(now.mean, DIGITS)
    finding = _("The model now puts {period} at {value}.", period=now.period, value=value)
    if not rounds:
        return ui.answer(
            finding, _("Add staff's judgement if there is any, then freeze the round.")
        )
    last = rounds[-1].about(forecast.target)
    return ui.answer(finding, last.finding(now.period if now.period in last.means else None))


@draws("rounds-answer", "rounds-judgement", Trigger(freezing.SAVED_JUDGEMENT))
def _draw(choices: Choices) -> tuple[ui.Component, ui.Component]:
    forecast = nowcast(choices.data(), choices.spec, calibrate=False)
    forecast = replace(forecast, years=years(choices.data(), choices.spec, calibrate=False))
    last = [Frozen.of(one) for one in workspace().rounds.list(choices.dataset)[-1:]]
    return _finding(forecast, last), freezing.judgement_card(choices, forecast)


dash.register_page(__name__, path="/rounds", order=70, **page(N_("Rounds"), ROUND, layout))
