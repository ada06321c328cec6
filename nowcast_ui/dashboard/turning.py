"""What the user has chosen on the Turning points page, and what follows from each change."""

from contextlib import suppress
from typing import Any, Literal

import dash_mantine_components as dmc
import pandas as pd
from dash import dcc
from pydantic import BaseModel, ValidationError

from nowcast_core.messages import InputError
from nowcast_core.turning.analysis import (
    AHEAD,
    FEWEST_YEARS,
    MOST_TURNS,
    annual_table,
    suggest_turns,
)
from nowcast_ui.dashboard import components as ui
from nowcast_ui.dashboard.shell.session import Choices, Stored
from nowcast_ui.exhibits.turning.sources import EXAMPLES, ROLES, Annual, from_dataset, from_example
from nowcast_ui.language.i18n import _

FIELDS = ("source", *ROLES, "first", "until", "turns")
_USUAL_YEARS = 13
"""Ten years of calibration and three of hold-out, as in the paper."""


class Setup(BaseModel):
    """`file` holds an uploaded file's series."""

    source: Literal["finland", "cyprus", "dataset", "file"] = "finland"
    file: Annual | None = None
    gdp: str | None = "gdp"
    consumption: str | None = "consumption"
    gdp_current: str | None = "gdp_current"
    consumption_current: str | None = "consumption_current"
    first: int | None = None
    until: int | None = EXAMPLES["finland"].until
    turns: tuple[int, ...] = EXAMPLES["finland"].turns

    @classmethod
    def of(cls, stored: Stored) -> "Setup":
        try:
            return cls.model_validate(stored)
        except ValidationError:
            return cls()

    def series(self, choices: Choices) -> Annual:
        if self.source in EXAMPLES:
            return from_example(self.source)
        if self.source == "file" and self.file:
            return self.file
        return from_dataset(choices.data(), choices.name())

    def table(self, series: Annual) -> pd.DataFrame:
        if self.gdp not in series.series or self.consumption not in series.series:
            raise InputError(
                "Choose the series of GDP and of consumption above. They must be amounts in "
                "the same constant prices; months and quarters are summed into years."
            )
        names = str(self.gdp), str(self.consumption)
        return annual_table(*(series.get(name).loc[self.first :] for name in names))

    def _years(self, choices: Choices) -> list[int]:
        """Those in which both series have a value."""
        with suppress(InputError, KeyError):
            known = self.series(choices).series
            return sorted(known[str(self.gdp)].keys() & known[str(self.consumption)].keys())
        return []

    def _with(self, **values: object) -> "Setup":
        return Setup.model_validate(vars(self) | values)

    def suggested(self, choices: Choices) -> "Setup":
        with suppress(InputError):
            gdp = self.table(self.series(choices))["gdp"]
            return self._with(turns=suggest_turns(gdp.loc[: self.until]))
        return self._with(turns=())

    def changed(self, choices: Choices, field: str, value: object) -> "Setup":
        """New data brings its own series and years; new years keep the turns that still fit."""
        new = self._with(**{field: value})
        if field == "source":
            new = new._with(**dict.fromkeys(ROLES))
            with suppress(InputError):
                series = new.series(choices)
                new = new._with(**{role: series.guess(role) for role in ROLES})
        if field == "source" and (example := EXAMPLES.get(new.source)):
            return new._with(first=None, until=example.until, turns=example.turns)
        years = new._years(choices)
        if not years:
            return new._with(first=None, until=None, turns=())
        if field in ("source", "gdp", "consumption"):
            first = max(years[0], years[-1] - _USUAL_YEARS + 1)
            until = max(years[-1] - AHEAD, first + FEWEST_YEARS - 1)
            return new._with(first=first, until=until).suggested(choices)
        first = new.first or years[0]
        until = max(new.until or years[-1], first + FEWEST_YEARS - 1)
        return new._with(until=until, turns=sorted(y for y in new.turns if first + 2 <= y <= until))

    def controls(self, choices: Choices) -> list[ui.Component]:
        """One for each of the `FIELDS`."""
        names = {key: _(example.name) for key, example in EXAMPLES.items()}
        names |= {"dataset": choices.name()} | ({"file": self.file.name} if self.file else {})
        labels: dict[str, str] = {}
        with suppress(InputError):
            labels = self.series(choices).labels
        years = self._years(choices)
        first = self.first or min(years, default=0)

        def field(
            name: str, label: str, options: ui.Options, value: object, **props: Any
        ) -> ui.Node:
            shown = str(value) if str(value) in options else None
            control = ui.optional if name in ROLES else ui.select
            return control(f"turning-{name}", options, shown, label=label, **props)

        ends = ui.numbered(year for year in years if year >= first + FEWEST_YEARS - 1)
        turns = ui.numbered(year for year in years if first + 2 <= year <= (self.until or 0))
        look = {"label": _("Turning points"), "maxValues": MOST_TURNS, "miw": 200}
        main = ui.toolbar(
            field("source", _("Data"), names, self.source, w=220),
            dcc.Upload(dmc.Button(_("Upload a file"), variant="default"), id="turning-upload"),
            field(
                "first", _("From the year"), ui.numbered(years[: 1 - FEWEST_YEARS]), first, w=110
            ),
            field("until", _("Calibrate to"), ends, self.until, w=120),
            ui.several("turning-turns", turns, map(str, self.turns), searchable=False, **look),
            dmc.Button(_("Suggest from the data"), id="turning-suggest", variant="subtle"),
        )
        roles = [
            field(role, _(label), labels, getattr(self, role), w=250, clearable="_" in role)
            for role, label in ROLES.items()
        ]
        return [main] if self.source in EXAMPLES else [main, ui.toolbar(*roles)]
