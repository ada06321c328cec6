"""What did this month look like, and what comes next?"""

import dash
from dash import Input, Output, State, ctx, dcc, html, no_update

from nowcast_core.messages import InputError
from nowcast_core.releases.coming import coming_releases
from nowcast_core.releases.fresh import try_figures
from nowcast_core.releases.monthly import monthly_index
from nowcast_core.specification import PartsSpec
from nowcast_ui.dashboard import components as ui
from nowcast_ui.dashboard.components.fields import number_input, read_number, text_of
from nowcast_ui.dashboard.shell import actions
from nowcast_ui.dashboard.shell.routing import ROUND, page
from nowcast_ui.dashboard.shell.session import Choices
from nowcast_ui.exhibits.releases import coming, monthly, pack
from nowcast_ui.language.i18n import N_, _, series_name

_SERIES, _FIGURE, _TYPED = "releases-series", "releases-figure", "releases-typed"
_Figures = dict[str, float]


def layout(choices: Choices) -> ui.Component:
    trial = ui.card(
        _("Try a fresh figure"),
        ui.stack(
            ui.select(_SERIES, {}, label=_("Series"), searchable=True),
            number_input(id=_FIGURE, label=_("Its figure, as published")),
            ui.loading("releases-tried", []),
        ),
        footnote=_("Nothing is stored."),
        actions=ui.plain_button(_("Clear"), "releases-clear"),
    )
    return ui.page_frame(
        _("What comes next"),
        ui.loading("releases-answer"),
        ui.columns(ui.loading("releases-main", []), trial, widths=(2, 1)),
        ui.loading("releases-rest", []),
        dcc.Store(id=_TYPED, data={}),
        dcc.Store(id="releases-ready"),
        actions=actions.excel_button("releases-excel"),
    )


@actions.draws(
    "releases-answer",
    "releases-main",
    "releases-rest",
    Output(_SERIES, "data"),
    Output(_SERIES, "value"),
    ready="releases-ready",
    otherwise=(None, None, [], None),
)
def _draw(choices: Choices) -> tuple[object, ...]:
    data, spec = choices.data(), choices.spec
    calendar, measure = coming_releases(data, spec), choices.measure()
    top, every = coming.table(calendar, measure, coming.MOST_SHOWN), coming.table(calendar, measure)
    sentences, cards = [coming.finding(calendar, measure)], [ui.table_card(top)]
    if len(every.rows) > len(top.rows):
        cards.append(ui.folded_table(every, f"{every.title} ({len(every.rows)})"))
    try:
        index = monthly_index(data, spec)
        sentences.insert(0, monthly.finding(index, measure))
        cards.insert(0, ui.chart_card(monthly.chart(index, measure), height=300, ticks=6))
    except InputError as error:
        cards += [ui.note(error.message)] if measure.frequency == "Q" else []
    ranked = coming.weightiest(calendar)
    options = ui.options_of({one.series: series_name(one.label) for one in ranked})
    first = coming.to_watch(calendar) or next(iter(ranked), None)
    return ui.answer(*sentences), cards[0], cards[1:], options, first and first.series


@actions.on_change(
    Output(_TYPED, "data"),
    Output(_FIGURE, "value"),
    Output(_FIGURE, "description"),
    Input(_SERIES, "value"),
    Input(_FIGURE, "value"),
    actions.Trigger("releases-clear", "n_clicks"),
    actions.Trigger(_SERIES, "data"),
    State(_TYPED, "data"),
)
def _keep(choices: Choices, name: str | None, text: str, typed: _Figures) -> tuple[object, ...]:
    """Figures typed for several series are tried together, until the list of releases changes."""
    if name is None:
        return {}, "", None
    if ctx.triggered_id == _FIGURE:
        value = read_number(_FIGURE, text)
        others = {series: figure for series, figure in typed.items() if series != name}
        return others | ({} if value is None else {name: value}), no_update, no_update
    if ctx.triggered_id != _SERIES or f"{_SERIES}.data" in ctx.triggered_prop_ids:
        typed = {}
    listed = coming_releases(choices.data(), choices.spec).releases
    release = next(one for one in listed if one.series == name)
    hint = _(
        "For {period}. Expected {expected}; the last was {previous}",
        period=release.period,
        previous=coming.figure(release, release.last),
        expected=coming.figure(release, release.expected),
    )
    read_number(_FIGURE, "")
    return typed, text_of(typed.get(name)), hint


@actions.follows("releases-tried", Input(_TYPED, "data"))
def _try(choices: Choices, typed: _Figures) -> ui.Children:
    if not typed:
        return ui.muted(
            _("Type a figure that has just come out, to see the nowcast it would give.")
        )
    data = choices.data()
    tried = try_figures(data, choices.spec, typed)
    outcome, following, split = coming.tried(tried, choices.measure())
    listed = (f"{series_name(data.info(name).name)}: {text_of(v)}" for name, v in typed.items())
    lines = [ui.muted("; ".join(listed)), html.H2(outcome), ui.muted(f"{split} {following}")]
    return [html.Div(lines, role="status"), ui.notes(tried.warnings)]


@actions.on_click("releases-excel")
def _export(choices: Choices) -> None:
    data, spec = choices.data(), choices.spec.changed(parts=PartsSpec())
    sheets = pack.sheets(pack.detail_of(data, spec), choices.measure())
    actions.download_excel(sheets, [choices.name()], "what-comes-next")


dash.register_page(
    __name__, path="/releases", order=55, **page(N_("What comes next"), ROUND, layout)
)
