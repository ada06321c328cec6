"""What the Meeting page shows: a frozen round, or a draft on the present choices."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from dash import State

from nowcast_ui.dashboard.rounds.current import computed, with_staff_work
from nowcast_ui.dashboard.shell.session import Choices, workspace
from nowcast_ui.dashboard.shell.subjects import switched
from nowcast_ui.exhibits.meeting.edits import CURRENT, Edits
from nowcast_ui.exhibits.meeting.gather import refitted
from nowcast_ui.workspace import Round
from nowcast_ui.workspace.shapes.record import Record

ROUND_ID = "meeting-round-id"
"""The store that holds the round's id, or None for the draft."""
SHOWN_ROUND = State(ROUND_ID, "data")


@dataclass(frozen=True)
class Source:
    choices: Choices
    frozen: Round | None

    @classmethod
    def of(cls, choices: Choices, round_id: str | None) -> "Source":
        frozen = workspace().rounds.get(round_id) if round_id else None
        return cls(switched(choices, "growth"), frozen)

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

    def with_lags(self, lags: Mapping[str, int]) -> Record:
        """The record refitted with these blocks' lags. Nothing is stored."""
        data = workspace().rounds.data(self.frozen.id) if self.frozen else self.choices.data()
        spec = self.frozen.specification if self.frozen else self.choices.spec
        for block, lag in lags.items():
            spec = spec.with_block(block, lag=lag)
        return refitted(self.record, data, spec)
