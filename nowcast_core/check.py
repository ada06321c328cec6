"""A check: one thing that may make the headline wrong, what it costs, and how to settle it."""

from dataclasses import dataclass, field
from typing import Any

from nowcast_core.data.dataset import Dataset
from nowcast_core.data.series import SeriesInfo
from nowcast_core.messages import Message
from nowcast_core.specification import Specification

MOST_SHOWN = 3


@dataclass(frozen=True, kw_only=True)
class Remedy:
    """A change to the specification or the series table, as plain JSON values."""

    label: Message
    settings: dict[str, Any] = field(default_factory=dict)
    """Top-level keys of the specification, with their new values."""
    table: dict[str, dict[str, Any]] = field(default_factory=dict)
    """By series, the fields of its row that change."""

    def applied(self, data: Dataset, spec: Specification) -> tuple[Dataset, Specification]:
        if self.table:
            changed = {row.series: row for row in self.rows(data)}
            data = data.with_table(changed.get(row.series, row) for row in data.table)
        return data, spec.changed(**self.settings)

    def rows(self, data: Dataset) -> list[SeriesInfo]:
        """The rows of the series table that change."""
        return [SeriesInfo(**dict(data.info(name)) | new) for name, new in self.table.items()]

    def to_json(self) -> dict[str, Any]:
        return vars(self) | {"label": self.label.to_json()}

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "Remedy":
        label = Message.from_json(stored["label"])
        return cls(label=label, settings=stored["settings"], table=stored["table"])


@dataclass(frozen=True, kw_only=True)
class Check:
    kind: str
    series: str | None
    period: str | None
    text: Message
    effect: float | None
    """How far the headline would move, in points, if the other reading were taken."""
    remedies: tuple[Remedy, ...] = ()
    """The first takes the other reading."""

    def to_json(self) -> dict[str, Any]:
        remedies = [remedy.to_json() for remedy in self.remedies]
        return vars(self) | {"text": self.text.to_json(), "remedies": remedies}

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "Check":
        parts: dict[str, Any] = {
            "text": Message.from_json(stored["text"]),
            "remedies": tuple(Remedy.from_json(one) for one in stored["remedies"]),
        }
        return cls(**stored | parts)
