"""Frozen rounds on the page: the list, one round reopened, and two compared."""

from collections.abc import Sequence

from dash import ALL, Input, dcc, html, set_props

from nowcast_ui.dashboard import components as ui
from nowcast_ui.dashboard.checks.panel import checks_panel
from nowcast_ui.dashboard.nowcast.panels import section_head
from nowcast_ui.dashboard.shell import kept_items, subjects
from nowcast_ui.dashboard.shell.actions import follows, on_click
from nowcast_ui.dashboard.shell.routing import URL
from nowcast_ui.dashboard.shell.session import Choices, workspace
from nowcast_ui.exhibits.meeting.outlook import inflation_of
from nowcast_ui.exhibits.nowcast import inflation as prices
from nowcast_ui.exhibits.nowcast.charts import fan_chart, forecast_table
from nowcast_ui.exhibits.nowcast.years import year_table
from nowcast_ui.exhibits.rounds import tables
from nowcast_ui.exhibits.rounds.tables import Frozen
from nowcast_ui.language.i18n import MISSING, _, day, period
from nowcast_ui.workspace.shapes.record import Record


def _link(text: str, href: str) -> ui.Component:
    return dcc.Link(text, href=href, className="link-button")


def _under(text: str) -> ui.Component:
    """A cell's second line."""
    return html.Span(text, className="muted")


def round_list(rounds: Sequence[Frozen]) -> ui.Component:
    if not rounds:
        return ui.empty(
            _("No round is frozen yet"),
            _("A frozen round reopens with the same numbers, whatever is changed later."),
        )
    names = [_("Round"), _("Period"), _("Forecast"), _("Inflation"), _("Data of"), _("Frozen")]
    return ui.card(_("Frozen rounds"), ui.listing(names, map(_row, reversed(rounds))))


def _row(frozen: Frozen) -> list[ui.Children]:
    one, now = frozen.round, frozen.forecast.headline.period
    judged = frozen.totals[now] != frozen.means[now]
    summary = one.note if len(one.note) <= 140 else one.note[:139] + "…"
    delete = kept_items.delete_button("round", one.id, one.name)
    return [
        [dcc.Link(one.name, href=f"/rounds?round={one.id}"), _under(summary)],
        period(now),
        [html.Strong(frozen.figure()), _under(_("With staff judgement")) if judged else None],
        _year_ahead(second) if (second := frozen.inflation) else MISSING,
        [day(one.data_date), one.as_of and _under(_("As of {month}", month=one.as_of))],
        [day(one.created), _under(one.author)],
        [_link(_("Slides"), f"/meeting?round={one.id}"), delete],
    ]


def _year_ahead(frozen: Frozen) -> list[ui.Component]:
    when = prices.year_ahead(frozen.forecast).period
    return [html.Strong(frozen.figure(when)), _under(period(when))]


def reopened(frozen: Frozen) -> ui.Component:
    """Drawn from the stored results alone; only the outturns are today's."""
    one, second = frozen.round, frozen.inflation
    record = Record.read(one.results)
    promise = _("These figures were stored when it was frozen, and never change.")
    as_of = _("As of {month}", month=frozen.forecast.as_of)
    about = ui.stats(
        ui.stat(_("Frozen"), day(one.created), detail=one.author),
        ui.stat(_("Data of"), day(one.data_date), detail=as_of),
        ui.stat(_("Model"), record.model_name()),
        ui.stat(_("Program version"), one.program),
    )
    return ui.page_frame(
        _("Frozen round"),
        ui.answer(frozen.finding(), promise),
        ui.note(html.Span(one.note, className="as-typed")) if one.note else None,
        html.Div(about, className="small-stats"),
        *_stored_figures(frozen, record),
        *(_stored_figures(second, record.inflation) if second and record.inflation else []),
        actions=[
            _link(_("All rounds"), "/rounds"),
            _link(_("What changed since"), f"/changes?old=round:{one.id}"),
            ui.small_button(_("Use its specification"), {"rounds-adopt": one.id}),
            _link(_("Present or export"), f"/meeting?round={one.id}"),
        ],
    )


def _stored_figures(frozen: Frozen, record: Record) -> list[ui.Component | None]:
    """Those of one target."""
    forecast, staff, others = frozen.forecast, frozen.adjustments, record.yardsticks
    known = tables.outturns(workspace().data.load(frozen.round.dataset), frozen)
    shown, bands = [tables.figures(frozen, known)], forecast_table(forecast, (), others)
    head, fan = None, fan_chart(forecast, staff, known, others)
    if record.prices:
        head = section_head(prices.finding(forecast, staff, others.band))
        fan = prices.yearly_chart(inflation_of(record), staff, known, others)
    elif forecast.years:
        shown.append(year_table(forecast, staff, others))
    return [
        head,
        ui.columns(ui.chart_card(fan), ui.chart_card(tables.make_up(frozen)), widths=(3, 2)),
        *(ui.table_card(one) for one in shown),
        ui.folded_table(bands, open=not record.prices and len(bands.rows) < 6),
        checks_panel(forecast.checks, forecast.warnings, record.spec(), live=False),
        ui.folded(_("Specification"), html.Pre(record.spec().to_toml(), className="as-typed")),
    ]


def comparison(rounds: Sequence[Frozen]) -> ui.Component | None:
    if len(rounds) < 2:
        return None
    names = {one.round.id: one.round.name for one in reversed(rounds)}
    last, before, *_earlier = names
    ends = ui.toolbar(
        ui.select("rounds-first", names, before, label=_("Starting point"), size="xs", w=250),
        ui.select("rounds-second", names, last, label=_("End point"), size="xs", w=250),
    )
    compared = ui.stack(ends, ui.loading("rounds-compared", []))
    return ui.card(_("Compare two rounds"), compared)


def score(rounds: Sequence[Frozen], dataset: str) -> ui.Component | None:
    verdict, figures = tables.judgement_score(rounds, workspace().data.load(dataset))
    if not figures.rows:
        return None
    return ui.card(_("Has judgement helped?"), html.P(verdict), ui.table(figures))


@follows("rounds-compared", Input("rounds-first", "value"), Input("rounds-second", "value"))
def _compare(_choices: Choices, *chosen: str) -> list[ui.Component | None]:
    first, second = (Frozen.of(workspace().rounds.get(one)) for one in chosen)
    settings = tables.differing_settings(first, second)
    old, new = sorted((first, second), key=lambda one: one.forecast.as_of)
    why = f"/changes?old=round:{old.round.id}&new=round:{new.round.id}"
    return [
        ui.table(tables.side_by_side(first, second)),
        _inflation_compared(first.inflation, second.inflation),
        ui.folded_table(settings, open=len(settings.rows) < 6)
        if settings.rows
        else ui.muted(_("Both have the same specification and series table.")),
        dcc.Link(_("See why the figure moved"), href=why),
    ]


def _inflation_compared(first: Frozen | None, second: Frozen | None) -> ui.Component | None:
    if not (first and second):
        return None
    return ui.folded_table(tables.side_by_side(first, second), _("Inflation"))


@on_click({"rounds-adopt": ALL})
def _adopt(choices: Choices, button: dict[str, str]) -> None:
    one = workspace().rounds.get(button["rounds-adopt"])
    second = Record.read(one.results).inflation
    wanted = subjects.switched(choices.changed(dataset=one.dataset), "growth")
    wanted = wanted.changed(spec=one.specification)
    choices.save(**vars(subjects.with_inflation(wanted, second.spec()) if second else wanted))
    set_props(URL, {"href": "/model"})
