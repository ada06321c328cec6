"""What do we show the board?"""

import dash
from dash import Input, Output, dcc, html

from nowcast_core.progress import Progress
from nowcast_ui.dashboard import components as ui
from nowcast_ui.dashboard.meeting import downloads, stage, titles
from nowcast_ui.dashboard.meeting.source import ROUND_ID, SHOWN_ROUND, Source
from nowcast_ui.dashboard.rounds.current import current_record
from nowcast_ui.dashboard.shell.actions import Trigger, draws, on_change
from nowcast_ui.dashboard.shell.jobs import wait_for
from nowcast_ui.dashboard.shell.kept_items import deleted, question
from nowcast_ui.dashboard.shell.routing import ROUND, URL, page
from nowcast_ui.dashboard.shell.session import Choices, workspace
from nowcast_ui.language.i18n import N_, _, tr
from nowcast_ui.workspace.database import Missing

_DRAFT = "draft"


def layout(choices: Choices, round: str | None = None) -> ui.Component:
    try:
        source = Source.of(choices, round)
    except Missing as error:
        draft = dcc.Link(_("Open the draft"), href="/meeting")
        return ui.page_frame(_("Meeting"), ui.empty(tr(error.message), action=draft))
    rounds = {one.id: one.name for one in reversed(workspace().rounds.list(source.dataset))}
    options = {_DRAFT: _("Draft on the present data")} | rounds
    name = ui.labelled(_("Round to present"))
    which = ui.select("meeting-round", options, round or _DRAFT, size="xs", w=240, **name)
    undo, earlier = deleted(source.dataset, "document")
    return ui.page_frame(
        _("Meeting"),
        ui.loading("meeting-answer"),
        undo,
        stage.stage(),
        html.Div(id="meeting-remarks"),
        downloads.template_card(),
        earlier,
        html.Div([*titles.editor(), question()]),
        dcc.Store(id=ROUND_ID, data=round),
        dcc.Store(id="meeting-ready"),
        actions=[which, *downloads.buttons(), stage.present_button()],
    )


@on_change(Output(URL, "search"), Input("meeting-round", "value"))
def _choose(_choices: Choices, value: str) -> str:
    return "" if value == _DRAFT else f"?round={value}"


@draws(
    "meeting-answer",
    stage.SLIDES,
    stage.OUTLINE,
    stage.LAGS,
    "meeting-remarks",
    Trigger("meeting-ready"),
    Trigger(titles.EDITED),
    SHOWN_ROUND,
)
def _draw(choices: Choices, round_id: str | None) -> tuple[ui.Children, ...]:
    source = Source.of(choices, round_id)
    if not source.frozen:

        def fit_the_models(progress: Progress) -> bool:
            return bool(current_record(source.choices, progress))

        key = ("meeting", source.choices.key(), repr(source.choices.other_specs))
        wait_for(_("Preparing the slides"), fit_the_models, key, "meeting-ready")
    return *stage.drawn(source), stage.lags(source.record), stage.remarks(source)


dash.register_page(__name__, path="/meeting", order=80, **page(N_("Meeting"), ROUND, layout))
