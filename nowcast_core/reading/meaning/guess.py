"""An inferred answer, with how sure it is."""

from typing import NamedTuple

from nowcast_core.messages import Message

SURE = 0.8
"""Below this confidence an answer is put to the user."""


class Guess(NamedTuple):
    """`confidence` runs from 0 to 1. `alternative` is the runner-up, or empty if there is none."""

    value: str
    reason: Message
    confidence: float = 1.0
    alternative: str = ""

    @property
    def doubtful(self) -> bool:
        return self.confidence < SURE and bool(self.alternative)
