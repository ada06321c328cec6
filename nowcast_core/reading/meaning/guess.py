"""An inferred answer, with how sure it is."""

from pathlib import PurePath
from typing import NamedTuple

from nowcast_core.messages import Message, msg
from nowcast_core.reading import Found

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


def says(words: str) -> Message:
    return msg("its label says '{words}'", words=words)


def layers(found: Found) -> tuple[tuple[str, ...], tuple[str, ...], tuple[str, ...]]:
    """A series' own headings; the titles above it; and its sheet's and its file's names."""
    own = found.headings or found.words[:1]
    names = (found.sheet, PurePath(found.file).stem)
    rest = [text for text in found.words if text not in own]
    return own, tuple(t for t in rest if t not in names), tuple(t for t in rest if t in names)
