"""One forecast under examination, and what its headline would be under another reading."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from nowcast_core.data.dataset import Dataset
from nowcast_core.data.series import SeriesInfo
from nowcast_core.forecast import Remedy
from nowcast_core.messages import InputError, Message, msg
from nowcast_core.models.interface import Fitted, Member, fit
from nowcast_core.preparation.panel import Panel
from nowcast_core.specification import Specification, Verdict

_NOTICEABLE = 0.1
"""Points: the last digit of the headline."""


class Suspicion(NamedTuple):
    """What may become a `Check`. Without an `effect`, it gets that of its first remedy."""

    kind: str
    series: str
    period: str | None
    text: Message
    remedies: Sequence[Remedy] = ()
    effect: float | None = None
    always: bool = False
    """Whether it is worth telling even if the headline does not move."""


@dataclass(frozen=True, eq=False)
class Case:
    data: Dataset
    spec: Specification
    fitted: Fitted

    @property
    def panel(self) -> Panel:
        return self.fitted.panel

    @cached_property
    def headline(self) -> float:
        return float(self.fitted.shown_path(self.spec.growth)[self.panel.headline])

    @cached_property
    def history(self) -> np.ndarray:
        return self.panel.target.history(self.spec.growth)

    @cached_property
    def noticeable(self) -> float:
        as_is = self.panel.target.info.form == "asis"
        return _NOTICEABLE * (float(np.nanstd(self.history)) / 2 if as_is else 1)

    def effect_of(self, remedy: Remedy) -> float | None:
        """By fitting the model again. None if the other reading gives no such forecast."""
        try:
            data, spec = remedy.applied(self.data, self.spec)
            other = fit(data, spec)
        except InputError:
            return None
        if other.panel.target.step != self.panel.target.step:
            return None
        effect = float(other.shown_path(spec.growth)[self.panel.headline]) - self.headline
        return effect if np.isfinite(effect) else None

    def effects_of(self, member: Member, z: np.ndarray) -> np.ndarray:
        """By series: what other values would do through one member, with its rule held."""
        panel, rule = member.panel, member.rule
        moved = rule.parts(panel.with_values(z)) - rule.parts(panel)
        moved[: panel.target.published] = 0
        shown = panel.target.shown_effects(member.path, moved, self.spec.growth)
        return member.weight * shown[self.panel.headline, :-2]

    def verdict(self, label: Message, cells: Sequence[tuple[str, str]], verdict: Verdict) -> Remedy:
        """The same verdict on each of these pairs of a series and a period."""
        return Remedy(label, self.spec.verdicts_with(cells, verdict))


def named(rows: Sequence[SeriesInfo]) -> Message:
    if len(rows) == 1:
        return msg("{name}", name=rows[0].name)
    return msg("{name} (and {count} more)", name=rows[0].name, count=len(rows) - 1)
