"""Where the annual series come from: an example, the open data set or a file."""

import re
from collections.abc import Iterable
from typing import NamedTuple

import pandas as pd
from pydantic import BaseModel, Field, FiniteFloat

from nowcast_core.data.dataset import Dataset
from nowcast_core.messages import InputError, Message
from nowcast_core.preparation.transforms import levels
from nowcast_core.reading import Reading, read
from nowcast_core.turning.analysis import annual
from nowcast_ui.language.i18n import N_, _, series_name
from nowcast_ui.resources import folder


class Example(NamedTuple):
    name: str
    until: int
    turns: tuple[int, ...]


EXAMPLES = {
    "finland": Example(N_("Finland (example)"), 2012, (2009,)),
    "cyprus": Example(N_("Cyprus (example)"), 2016, (2009, 2013, 2015)),
}
ROLES = {
    "gdp": N_("GDP"),
    "consumption": N_("Consumption"),
    "gdp_current": N_("GDP in current prices"),
    "consumption_current": N_("Consumption in current prices"),
}
_WORDS = {
    "gdp": r"gdp|ввп|pib|gross domestic",
    "consumption": r"consum(?!er)|spending|потреблен|спожив",
}
_CURRENT = r"current|nominal|текущ|номинал"


class Annual(BaseModel):
    """Series by year, as a page keeps them in the browser."""

    name: str
    series: dict[str, dict[int, FiniteFloat]]
    labels: dict[str, str]
    notes: list[Message] = Field(default=[], exclude=True)

    @classmethod
    def of(cls, name: str, found: Iterable[tuple[str, str, pd.Series]]) -> "Annual":
        """From each series' name, label and values by period."""
        series, labels = {}, {}
        for key, label, values in found:
            series[key], labels[key] = annual(values).to_dict(), label or key
        return cls(name=name, series=series, labels=labels)

    def get(self, name: str) -> pd.Series:
        """By its name or label, in any case of letters."""
        for same in (str, str.casefold):
            for key, label in self.labels.items():
                if same(name) in (same(key), same(label)):
                    return pd.Series(self.series[key], dtype=float, name=label).sort_index()
        raise InputError(
            "The data has no series '{name}'. Choose from: {all}.",
            name=name,
            all=", ".join(list(self.series)[:12]),
        )

    def guess(self, role: str) -> str | None:
        """The first series whose name suits the role."""
        variable, _separator, current = role.partition("_")
        for key, label in self.labels.items():
            words = f"{key} {label}".lower()
            in_current_prices = bool(re.search(_CURRENT, words))
            if re.search(_WORDS[variable], words) and in_current_prices == bool(current):
                return key
        return None


def from_reading(reading: Reading, name: str) -> Annual:
    rows = [
        (one.name, one.label, _single_periods(one.values) if one.cumulative else one.values)
        for one in reading.series
    ]
    notes = [*reading.notes, *(note for one in reading.series for note in one.notes)]
    return Annual.of(name, rows).model_copy(update={"notes": notes})


def _single_periods(totals: pd.Series) -> pd.Series:
    return totals.groupby(totals.index.year).diff().fillna(totals)


def from_example(key: str) -> Annual:
    found = from_reading(read(folder("data") / "turning" / f"{key}.csv"), _(EXAMPLES[key].name))
    return found.model_copy(update={"labels": {role: _(label) for role, label in ROLES.items()}})


def from_dataset(data: Dataset, name: str) -> Annual:
    """Its series of amounts."""
    rows = [row for row in data.table if row.form in ("level", "ytd")]
    if len(rows) < 2:
        raise InputError(
            "The model needs GDP and consumption as amounts, which this data set does not "
            "have. Upload a file with a column of years and the two series."
        )
    found = ((r.series, series_name(r.name), levels(data, r.series, adjusted=False)) for r in rows)
    return Annual.of(name, found)
