"""The Accuracy page's controls, and the backtest that they ask for. They never move the nowcast."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import dash_mantine_components as dmc
import pandas as pd

from nowcast_core.data.dataset import Dataset
from nowcast_core.data.periods import MONTHS_IN, period_label
from nowcast_core.evaluation.backtest import Backtest, Vintages, backtest, default_window
from nowcast_core.messages import InputError
from nowcast_core.specification import Specification
from nowcast_ui.dashboard import components as ui
from nowcast_ui.dashboard.shell.header import model_names, replay_months
from nowcast_ui.dashboard.shell.jobs import outcome
from nowcast_ui.dashboard.shell.session import Choices, workspace
from nowcast_ui.exhibits.accuracy.verdict import horizon_name
from nowcast_ui.language.i18n import _

_CUT = "cut"
FIELDS = dict.fromkeys(("first", "last", "horizon", "window", "source"), "value")
FIELDS["exceptional"] = "checked"
"""Each control's name, and the property that holds its value."""
_YEARS = (5, 8, 10, 15, 20)


def controls(choices: Choices) -> ui.Component:
    target = choices.target()
    step = MONTHS_IN[target.frequency]
    earliest = max(1 + (1 - target.delay) // step, 0)
    ahead, window = choices.spec.ahead, choices.spec.window
    horizons = {str(h): horizon_name(h, step > 1) for h in range(earliest, ahead + 2)}
    months = ui.latest_first(replay_months(choices))
    windows = {"0": _("Recursive: all history")} | {
        str(count): _("Rolling, years: {count}", count=count)
        for count in sorted({*_YEARS, window or _YEARS[0]})
    }
    sources = {
        _CUT: _("Latest data, cut by delays"),
        "first": _("True vintages, first outturns"),
        "latest": _("True vintages, latest outturns"),
    }
    has_vintages = len({one.date for one in workspace().data.vintages(choices.dataset)}) > 1
    kept = f"{choices.dataset} {target.series} {earliest} {ahead} {has_vintages}"

    def field(name: str, label: str, options: ui.Options, width: int, **props: Any) -> ui.Component:
        id = f"accuracy-{name}"
        return ui.small_select(id, options, label=label, w=width, persistence=kept, **props)

    barred = [
        one | {"disabled": not has_vintages and one["value"] != _CUT}
        for one in ui.options_of(sources)
    ]
    clear = ui.labelled(_("Back to the default"))
    month = {"searchable": True, "clearable": True, "clearButtonProps": clear}
    return ui.toolbar(
        field("first", _("Test from"), months, 118, **month),
        field("last", _("Test to"), months, 118, **month),
        field("horizon", _("Horizon"), horizons, 170, value=str(max(earliest, 1))),
        field("window", _("Estimation window"), windows, 190, value=str(window or 0)),
        field("source", _("Data for the test"), {}, 225, value=_CUT, data=barred),
        dmc.Switch(
            id="accuracy-exceptional",
            label=_("Score exceptional periods"),
            checked=False,
            size="xs",
            mb=7,
            persistence=kept,
        ),
    )


@dataclass(frozen=True, kw_only=True)
class Trial:
    data: Dataset
    vintages: Vintages | None
    """None if the latest data is cut by its delays."""
    outturn: Literal["latest", "first"]
    spec: Specification
    first: str
    last: str
    horizon: int
    exceptional: bool
    name: str
    unit: str

    @classmethod
    def of(cls, choices: Choices, controls: ui.Props) -> "Trial":
        data = choices.data()
        spec = choices.spec.changed(window=int(controls["window"]) or None, skew=0.0)
        history = workspace().data.history(choices.dataset) if controls["source"] != _CUT else {}
        if history:
            first, last = period_label(min(one.origin for one in history.values())), choices.month()
        else:
            first, last = default_window(data.as_of(_known(controls["last"], choices)), spec)
        return cls(
            data=data,
            vintages=history or None,
            outturn="first" if controls["source"] == "first" else "latest",
            spec=spec,
            first=_known(controls["first"], choices) or first,
            last=_known(controls["last"], choices) or last,
            horizon=min(int(controls["horizon"]), spec.ahead + 1),
            exceptional=bool(controls["exceptional"]),
            name=model_names()[spec.model],
            unit=choices.measure().unit,
        )

    @property
    def key(self) -> tuple[Hashable, ...]:
        editions = tuple(one.key for one in (self.vintages or {}).values())
        window = self.first, self.last, self.outturn
        return self.data.key, editions, self.spec.model_dump_json(), window

    def run(
        self, label: str, notify: str, models: Sequence[str] = (), fans: bool = False
    ) -> tuple[Backtest | None, ui.Component | None]:
        """The backtest, or else a progress bar. The store `notify` changes when it is done."""
        return outcome(
            label,
            lambda progress: backtest(
                self.vintages or self.data,
                self.spec,
                self.first,
                self.last,
                models=models,
                fans=fans,
                outturn=self.outturn,
                progress=progress,
            ),
            ("accuracy", self.key, tuple(models), fans),
            notify,
        )

    def rows(self, result: Backtest, model: str | None = None) -> pd.DataFrame:
        """The forecasts that count, of one model or of all."""
        rows = result.forecasts
        rows = rows if model is None else rows[rows["model"] == model]
        return rows if self.exceptional else rows[~rows["exceptional"]]

    def require_outturns(self, result: Backtest) -> None:
        rows = result.forecasts.dropna(subset=["actual"])
        rows = rows[rows["horizon"] == self.horizon]
        if rows.empty:
            raise InputError(
                "No forecast made from {first} to {last} has an outturn at this horizon yet. "
                "Start the test earlier, or choose another horizon.",
                first=self.first,
                last=self.last,
            )
        if rows["exceptional"].all() and not self.exceptional:
            raise InputError(
                "All forecasts made from {first} to {last} touch an exceptional period. "
                "Score exceptional periods too, or widen the test window.",
                first=self.first,
                last=self.last,
            )


def _known(month: str | None, choices: Choices) -> str | None:
    """A month beyond the as-of month, chosen before history was replayed, does not count."""
    return month if month and month <= choices.month() else None
