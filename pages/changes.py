"""Why did the number move since last time?"""

from typing import Any

import dash
from dash import Input, Output, State, ctx, dcc

from nowcast_core.messages import InputError
from nowcast_core.progress import Progress
from nowcast_ui.dashboard import components as ui
from nowcast_ui.dashboard.changes import points
from nowcast_ui.dashboard.shell.actions import download_excel, draws, excel_button, on_click
from nowcast_ui.dashboard.shell.jobs import background, outcome
from nowcast_ui.dashboard.shell.routing import ROUND, page
from nowcast_ui.dashboard.shell.session import Choices
from nowcast_ui.drawing.slide import Part
from nowcast_ui.exhibits.changes import charts, words
from nowcast_ui.language.i18n import N_, _
from nowcast_ui.workspace.shapes.move import Move, move_between

_HEIGHT, _TOP = 400, 10


def layout(choices: Choices, old: str = "", new: str = points.NOW) -> ui.Component:
    every = points.options(choices)
    known = {token for group in every.values() for token in group}

    def field(name: str, label: str, options: ui.Options, **props: Any) -> ui.Component:
        look: ui.Props = {"label": label, "size": "xs", "maxDropdownHeight": 380}
        return ui.select(f"changes-{name}", options, **look | props)

    wide: ui.Props = {"searchable": True, "w": 250}
    return ui.page_frame(
        _("What changed"),
        ui.loading("changes-answer"),
        ui.toolbar(
            field("old", _("Starting point"), every, value=old if old in known else None, **wide),
            field("new", _("End point"), every, value=new if new in known else points.NOW, **wide),
            field("period", _("Forecast for"), {}, w=130),
            ui.spacer(),
            field("path-period", _("Path of"), {}, w=130, searchable=True),
            field("path-kind", _("Path through"), {}, w=210),
        ),
        ui.columns(
            ui.loading("changes-waterfall", []), ui.loading("changes-path", []), widths=(8, 7)
        ),
        ui.loading("changes-releases", []),
        dcc.Store(id="changes-as-of", data=choices.as_of),
        dcc.Store(id="changes-ready"),
        actions=excel_button("changes-excel"),
    )


def _tables(move: Move) -> list[ui.Node]:
    top, revisions = charts.release_table(move, _TOP), charts.revision_table(move)
    every = _("All new releases ({count})", count=len(move.releases))
    return [
        ui.table_card(top),
        ui.folded_table(charts.release_table(move), every) if len(move.releases) > _TOP else None,
        ui.folded_table(revisions) if revisions.rows else None,
    ]


@draws(
    "changes-answer",
    "changes-waterfall",
    "changes-releases",
    Output("changes-old", "value"),
    Output("changes-period", "data"),
    Output("changes-period", "value"),
    Output("changes-as-of", "data"),
    Input("changes-old", "value"),
    Input("changes-new", "value"),
    Input("changes-period", "value"),
    State("changes-as-of", "data"),
    ready="changes-ready",
)
def _draw(
    choices: Choices, old: str | None, new: str, when: str | None, as_of: str | None
) -> tuple[object, ...]:
    if not old or (as_of != choices.as_of and new == points.NOW):
        old, when = points.usual_start(choices), None
    start, end = points.point(choices, old), points.point(choices, new)
    every, headline = points.periods(start, end)
    when = when if when in every else headline
    chosen = old, ui.period_options(every), when, choices.as_of
    key = ("move", when, *((one.data.key, one.spec.model_dump_json()) for one in (start, end)))
    _fitted, waiting = outcome(
        _("Comparing the two forecasts"),
        lambda _progress: bool(move_between(start, end, when)),
        key,
        "changes-ready",
        wait=0.6,
    )
    if waiting:
        return waiting, None, None, *chosen
    move = move_between(start, end, when)
    first, *rest = words.story(move)
    waterfall = ui.chart_card(charts.waterfall_chart(move), height=_HEIGHT)
    return ui.answer(first, " ".join(rest)), waterfall, _tables(move), *chosen


@draws(
    "changes-path",
    Output("changes-path-period", "data"),
    Output("changes-path-period", "value"),
    Output("changes-path-kind", "data"),
    Output("changes-path-kind", "value"),
    Input("changes-period", "value"),
    Input("changes-path-period", "value"),
    Input("changes-path-kind", "value"),
)
def _draw_path(
    choices: Choices, shown: str | None, when: str | None, kind: str
) -> tuple[object, ...]:
    if not shown:
        return None, [], None, [], None
    when = when if when and "changes-period.value" not in ctx.triggered_prop_ids else shown
    kinds = {"months": _("Reconstructed months")}
    vintages = points.vintages_of(choices, when)
    if len(vintages) > 1:
        kinds["vintages"] = _("Vintages")
    if kind not in kinds or ctx.triggered_id != "changes-path-kind":
        kind = "vintages" if len(vintages) > 3 else "months"
    steps = vintages if kind == "vintages" else []
    rounds = points.frozen_figures(choices, when)

    def work(progress: Progress) -> ui.Component:
        try:
            moves = points.path(choices, when, steps, progress)
        except InputError as error:
            return ui.note(error.message)
        return ui.chart_card(charts.path_chart(moves, rounds), height=_HEIGHT, ticks=5)

    through = [(one.side, one.data.key) for one in steps]
    key = ("path", when, *through, choices.changed(as_of=None).key(), repr(rounds))
    path = background(_("Tracing the path"), work, key)
    return path, ui.period_options(points.path_periods(choices)), when, ui.options_of(kinds), kind


@on_click(
    "changes-excel", *(State(f"changes-{name}", "value") for name in ("old", "new", "period"))
)
def _download(choices: Choices, old: str | None, new: str, when: str) -> None:
    move = move_between(points.point(choices, old or ""), points.point(choices, new), when)
    sheets: dict[str, Part] = {
        _("What changed"): charts.waterfall_chart(move),
        _("New releases"): charts.release_table(move),
        _("Data revisions"): charts.revision_table(move),
    }
    download_excel(sheets, words.story(move), f"what-changed-{when}")


dash.register_page(__name__, path="/changes", order=50, **page(N_("What changed"), ROUND, layout))
