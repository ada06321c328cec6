"""The Accuracy page's controls. They change the test, never the nowcast."""

from typing import Any

import dash_mantine_components as dmc
from dash.development.base_component import Component

from nowcast_core.data.periods import MONTHS_IN, period_label
from nowcast_ui.dashboard.accuracy.trial import CUT, RECURSIVE
from nowcast_ui.dashboard.components import labelled, options_of, small_select, toolbar
from nowcast_ui.dashboard.shell.header import replay_months
from nowcast_ui.dashboard.shell.session import Choices, workspace
from nowcast_ui.exhibits.accuracy.verdict import horizon_name
from nowcast_ui.language.i18n import _, period

FIELDS = dict.fromkeys(("first", "last", "horizon", "window", "source"), "value")
FIELDS["exceptional"] = "checked"
"""Each control's name, and the property that holds its value."""
_YEARS = (5, 8, 10, 15, 20)


def windows(chosen: int | None) -> dict[str, str]:
    """The estimation windows on offer, by their years."""
    years = sorted({*_YEARS, chosen or _YEARS[0]})
    rolling = {str(count): _("Rolling, years: {count}", count=count) for count in years}
    return {RECURSIVE: _("Recursive: all history")} | rolling


def controls(choices: Choices) -> Component:
    target = choices.whole().target(choices.spec.target)
    step = MONTHS_IN[target.frequency]
    earliest = max(1 + (1 - target.delay) // step, 0)
    ahead = choices.spec.ahead
    horizons = {str(h): horizon_name(h, step > 1) for h in range(earliest, ahead + 2)}
    months = {label: period(label) for label in map(period_label, replay_months(choices)[::-1])}
    sources = {
        CUT: _("Latest data, cut by delays"),
        "first": _("True vintages, first outturns"),
        "latest": _("True vintages, latest outturns"),
    }
    has_vintages = len({one.date for one in workspace().data.vintages(choices.dataset)}) > 1
    kept = f"{choices.dataset} {target.series} {earliest} {ahead} {has_vintages}"

    def field(
        name: str, label: str, options: dict[str, str], width: int, **props: Any
    ) -> Component:
        return small_select(
            f"accuracy-{name}", options, label=label, w=width, persistence=kept, **props
        )

    barred = [
        one | {"disabled": not has_vintages and one["value"] != CUT} for one in options_of(sources)
    ]
    clear = labelled(_("Back to the default"))
    month = {"searchable": True, "clearable": True, "clearButtonProps": clear}
    window = choices.spec.window
    return toolbar(
        field("first", _("Test from"), months, 118, **month),
        field("last", _("Test to"), months, 118, **month),
        field("horizon", _("Horizon"), horizons, 170, value=str(max(earliest, 1))),
        field("window", _("Estimation window"), windows(window), 190, value=str(window or 0)),
        field("source", _("Data for the test"), {}, 225, value=CUT, data=barred),
        dmc.Switch(
            id="accuracy-exceptional",
            label=_("Score exceptional periods"),
            checked=False,
            size="xs",
            mb=7,
            persistence=kept,
        ),
    )
