"""What the Meeting page shows: a frozen round, or a draft on the present choices."""

from dataclasses import dataclass
from functools import cached_property

from nowcast_core.data.dataset import Dataset
from nowcast_core.specification import Specification
from nowcast_ui.dashboard.rounds.current import computed, with_staff_work
from nowcast_ui.dashboard.shell.session import Choices, Stored, workspace
from nowcast_ui.dashboard.shell.subjects import switched
from nowcast_ui.exhibits.meeting.edits import CURRENT, Edits
from nowcast_ui.workspace import Round
from nowcast_ui.workspace.shapes.record import Record

ROUND_ID = "meeting-round-id"
"""The store that holds the round's id, or None for the draft."""


@dataclass(frozen=True)
class Source:
    choices: Choices
    frozen: Round | None

    @classmethod
    def of(cls, stored: Stored, round_id: str | None) -> "Source":
        choices = switched(Choices.of(stored), "growth")
        return cls(choices, workspace().rounds.get(round_id) if round_id else None)

    @property
    def dataset(self) -> str:
        return self.frozen.dataset if self.frozen else self.choices.dataset

    def edits(self) -> Edits:
        return Edits(workspace(), self.dataset, self.frozen.id if self.frozen else CURRENT)

    @cached_property
    def record(self) -> Record:
        if self.frozen:
            return self.edits().apply(Record.read(self.frozen.results))
        return with_staff_work(computed(self.choices), self.choices)

    def data(self) -> Dataset:
        return workspace().rounds.data(self.frozen.id) if self.frozen else self.choices.data()

    def spec(self) -> Specification:
        return self.frozen.specification if self.frozen else self.choices.spec
