"""The backtest that the Accuracy page's controls ask for."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import pandas as pd
from dash.development.base_component import Component

from nowcast_core.data.dataset import Dataset
from nowcast_core.data.periods import period_label
from nowcast_core.evaluation.backtest import Backtest, Vintages, backtest, default_window
from nowcast_core.messages import InputError
from nowcast_core.specification import Specification
from nowcast_ui.dashboard.shell.jobs import outcome
from nowcast_ui.dashboard.shell.session import Choices, workspace

CUT, RECURSIVE = "cut", "0"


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

    @classmethod
    def of(cls, choices: Choices, controls: dict[str, Any]) -> "Trial":
        data = choices.data()
        spec = choices.spec.changed(window=int(controls["window"]) or None, skew=0.0)
        history = workspace().data.history(choices.dataset) if controls["source"] != CUT else {}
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
        )

    @property
    def key(self) -> tuple[Hashable, ...]:
        editions = tuple(one.key for one in (self.vintages or {}).values())
        window = self.first, self.last, self.outturn
        return self.data.key, editions, self.spec.model_dump_json(), window

    def run(
        self, label: str, notify: str, models: Sequence[str] = (), fans: bool = False
    ) -> tuple[Backtest | None, Component | None]:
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
