"""One series: its charts, and the staff's word on any one of its figures."""

import math

import dash_mantine_components as dmc
from dash import ALL, Input, State, html

from nowcast_core.data.dataset import Dataset
from nowcast_core.data.recipes import holds
from nowcast_core.data.remarks import published_figure, uncorrected
from nowcast_core.data.series import Correction
from nowcast_core.messages import InputError
from nowcast_core.preparation import overview
from nowcast_core.preparation.transforms import Basis
from nowcast_core.reading.meaning import warning_signs
from nowcast_core.specification import Specification
from nowcast_ui.dashboard import components as ui
from nowcast_ui.dashboard.components.fields import number_input, number_of
from nowcast_ui.dashboard.shell.actions import follows, on_click
from nowcast_ui.dashboard.shell.session import Choices, workspace
from nowcast_ui.exhibits.data import charts, words
from nowcast_ui.language.i18n import _, period, sentences
from nowcast_ui.language.units import series_names

_LONGEST_REASON = 300


def choices_of(data: Dataset) -> dict[str, str]:
    """Every series for a drop-down list, those in use first."""
    return series_names(map(data.info, [*overview.in_use(data), *data.names]))


def panel(data: Dataset, name: str | None, basis: Basis) -> list[ui.Component]:
    options = choices_of(data)
    name = name if name in options else next(iter(options))
    bases = {"period": _("On the previous period"), "yoy": _("On a year earlier")}
    choice = ui.select(
        "data-series", options, name, searchable=True, w=520, **ui.labelled(_("Series"))
    )
    return [
        ui.toolbar(choice, ui.segmented("data-basis", _("Growth"), bases, basis)),
        ui.loading("data-one"),
    ]


@follows("data-one", Input("data-series", "value"), Input("data-basis", "value"))
def _draw(choices: Choices, name: str, basis: Basis) -> ui.Children:
    data = choices.data()
    row = data.info(name)
    if not len(uncorrected(data, name)):
        return ui.empty(_("This series has no figures yet"))
    growth = charts.transformed(data, name, basis, choices.spec.exceptional)
    nothing = _("The series is too short, or its form does not suit its values.")
    about = [
        "" if row.derived else _("Name in the file: {name}.", name=row.series),
        _("Made as: {formula}.", formula=words.formula(data, row)) if row.recipe else "",
        _("Source: {source}.", source=row.source) if row.source else "",
    ]
    calendar = charts.calendar_chart(data, name, choices.spec)
    return [
        ui.notes(warning_signs.flags(data).get(name, ())),
        ui.columns(
            ui.chart_card(charts.as_published(data, name), ticks=5),
            ui.chart_card(growth, ticks=5) if growth.x else ui.empty(_("No growth rate"), nothing),
        ),
        ui.muted(sentences(*about)),
        _one_figure(data, name, choices.spec),
        ui.chart_card(calendar, height=240) if calendar else None,
    ]


def _one_figure(data: Dataset, name: str, spec: Specification) -> ui.Component:
    published = uncorrected(data, name).dropna()[::-1]
    figures = {str(at): f"{period(at)}: {words.figure(value)}" for at, value in published.items()}

    def button(action: str, text: str, variant: str = "default") -> ui.Component:
        return dmc.Button(text, id={"data-figure": action}, variant=variant)

    def way(title: str, text: str, *controls: ui.Component) -> ui.Component:
        parts = [ui.muted([html.Strong(title), " ", text]), ui.toolbar(*controls)]
        return html.Div(parts, className="stack way")

    latest, label = next(iter(figures)), _("Published figure")
    chosen = ui.select("data-period", figures, latest, label=label, searchable=True, w=260)
    wrong = way(
        _("It is wrong."),
        _("A correction holds for everyone and for later vintages. The published figure is kept."),
        number_input(id="data-corrected", label=_("Right figure"), debounce=False, w=120),
        dmc.TextInput(id="data-reason", label=_("Reason"), flex="1 1 140px"),
        button("correct", _("Correct"), "filled"),
        button("blank", _("Blank")),
    )
    unusual = way(
        _("It is right, but unusual."),
        _("Your model takes an accepted figure in full, and treats a rejected one as missing."),
        button("accepted", _("Accept")),
        button("rejected", _("Reject")),
    )
    return ui.card(
        _("One figure"),
        ui.stack(chosen, ui.columns(wrong, unusual, widths=(3, 2))),
        _decided(data, name, spec),
    )


def _decided(data: Dataset, name: str, spec: Specification) -> ui.Component | None:
    def line(when: str, kind: str, now: str, reason: str = "") -> list[str | ui.Component]:
        was = published_figure(data, name, when)
        undo = ui.small_button(_("Take back"), {"data-undo": kind, "at": when}, when)
        return [period(when), "–" if math.isnan(was) else words.figure(was), now, reason, undo]

    rows = []
    for one in data.info(name).corrections:
        now = _("Blanked") if one.value is None else words.figure(one.value)
        if not holds(one, published_figure(data, name, one.period)):
            now = _("{figure}, lapsed: the figure has changed since", figure=now)
        rows.append(line(one.period, "correction", now, one.reason))
    rows += [line(when, "verdict", _("Accepted")) for when in spec.accepted.get(name, ())]
    rows += [line(when, "verdict", _("Rejected")) for when in spec.rejected.get(name, ())]
    heads = [_("Period"), _("As published"), _("As used"), _("Reason")]
    return ui.listing(heads, rows) if rows else None


def _correction(data: Dataset, name: str, when: str, typed: str | None, reason: str) -> Correction:
    """`typed` is None for a blank."""
    value = None if typed is None else number_of(typed)
    if typed is not None and (value is None or abs(value) >= 1e24):
        raise InputError("Type the right figure, or press Blank.")
    if not 0 < len(reason := " ".join(reason.split())) <= _LONGEST_REASON:
        raise InputError("Give a reason, in at most {most} characters.", most=_LONGEST_REASON)
    was = published_figure(data, name, when)
    return Correction(when, value, reason, None if math.isnan(was) else was)


def _field(name: str) -> State:
    return State(f"data-{name}", "value", allow_optional=True)


@on_click({"data-figure": ALL}, *map(_field, ("series", "period", "corrected", "reason")))
def _decide(
    choices: Choices, button: ui.Props, name: str, when: str, typed: str, reason: str
) -> None:
    action = button["data-figure"]
    if action in ("accepted", "rejected"):
        choices.save(spec=choices.spec.with_verdict(name, when, action))
        return
    figure = (typed or "") if action == "correct" else None
    correction = _correction(choices.data(), name, when, figure, reason or "")
    workspace().data.correct(choices.dataset, name, when, correction)
    ui.notify(_("The figure for {period} was corrected.", period=period(when)))
    choices.refresh()


@on_click({"data-undo": ALL, "at": ALL}, _field("series"))
def _take_back(choices: Choices, button: dict[str, str], name: str) -> None:
    if button["data-undo"] == "verdict":
        choices.save(spec=choices.spec.with_verdict(name, button["at"], None))
    else:
        workspace().data.correct(choices.dataset, name, button["at"], None)
        choices.refresh()
