"""A move of the nowcast as language-neutral JSON. Frozen rounds store it: only ever add keys."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from nowcast_core.data.dataset import Dataset
from nowcast_core.data.periods import Frequency, period_label
from nowcast_core.explain.news import News, news
from nowcast_core.messages import InputError
from nowcast_core.specification import Growth, MonthText, Specification
from nowcast_ui.language.i18n import series_name
from nowcast_ui.language.units import Measure
from nowcast_ui.workspace.shapes.base import DateText, PeriodText, Stored


class Side(Stored):
    """One end of a move. A `month` is reconstructed by cutting later data; the others are real."""

    kind: Literal["month", "vintage", "round", "now"]
    as_of: MonthText
    date: DateText | None = None
    name: str = ""


class Release(Stored, from_attributes=True):
    series: str
    label: str
    block: str
    period: PeriodText
    expected: float
    actual: float
    weight: float
    impact: float


class Move(Stored):
    """new = old + the releases' impacts + the `parts`. Both figures include staff's judgement."""

    format: Literal[1] = 1
    label: str
    frequency: Frequency
    growth: Growth
    form: str
    basis: str
    blocks: tuple[str, ...]
    period: PeriodText
    since: Side
    until: Side
    old: float
    new: float
    published: bool
    releases: tuple[Release, ...]
    revisions: float
    revised: tuple[tuple[str, float], ...] = ()
    """The revisions' impact by series label, the largest first."""
    reestimation: float
    specification: float
    judgement: float = 0.0
    program: float = 0.0
    """What a frozen figure differs by from today's program on the same data and specification."""

    @classmethod
    def of(cls, split: News, data: Dataset, spec: Specification, *sides: Side) -> "Move":
        """The model's own move. With no sides given, it is between reconstructed months."""
        target, labels = data.target(spec.target), {row.series: row.name for row in data.table}
        since, until = sides or (
            Side(kind="month", as_of=month) for month in (split.old_as_of, split.new_as_of)
        )
        revised = [(labels.get(name, name), v) for name, v in split.revised_series.items()]
        own = {"since": since, "until": until, "blocks": (*data.blocks, *spec.blocks)}
        measure = {"label": target.name, "frequency": target.frequency, "form": target.form}
        return cls.model_validate(vars(split) | measure | own | {"revised": revised})

    @property
    def measure(self) -> Measure:
        return Measure(series_name(self.label), self.frequency, self.growth, self.form)

    @property
    def news(self) -> float:
        return sum(one.impact for one in self.releases)

    @property
    def parts(self) -> dict[str, float]:
        names = ("revisions", "reestimation", "specification", "judgement", "program")
        return {name: getattr(self, name) for name in names}


@dataclass(frozen=True)
class Point:
    """A forecast to compare. `frozen` and `judgement` are by period, in the growth of `spec`."""

    side: Side
    data: Dataset
    spec: Specification
    frozen: Mapping[str, float] = field(default_factory=dict)
    judgement: Mapping[str, float] = field(default_factory=dict)

    @classmethod
    def of(cls, data: Dataset, spec: Specification, kind: str, date: str | None = None) -> "Point":
        side = {"kind": kind, "as_of": period_label(data.origin), "date": date}
        return cls(Side.model_validate(side), data, spec)


def move_between(old: Point, new: Point, period: str) -> Move:
    """Split the move, in the target and the growth of the new forecast."""
    if old.data.origin > new.data.origin:
        raise InputError("The starting point is later than the end. Swap the two.")
    target = new.data.target(new.spec.target)
    spec = new.spec.changed(target=target.series)
    same_target = old.data.target(old.spec.target).series == target.series
    same_measure = same_target and old.spec.growth == spec.growth
    frozen, judgement = (old.frozen, old.judgement) if same_measure else ({}, {})

    # Editing the series table changes the model as much as editing the specification does.
    split = news(_under_table(old.data, new.data), new.data, spec, period, old.spec)
    start = news(old.data, new.data, spec, period, old.spec).old
    first, last = frozen.get(period, start), new.frozen.get(period, split.new)
    before = judgement.get(period, 0.0)
    after = 0.0 if split.published else new.judgement.get(period, 0.0)
    beyond_the_model = {
        "old": first + before,
        "new": last + after,
        "specification": split.specification + (split.old - start),
        "judgement": after - before,
        "program": (start - first) + (last - split.new),
    }
    return Move.of(split, new.data, spec, old.side, new.side).model_copy(update=beyond_the_model)


def _under_table(data: Dataset, other: Dataset) -> Dataset:
    rows = {row.series: row for row in other.table}
    table = tuple(rows.get(row.series, row) for row in data.table)
    return data if table == data.table else data.with_table(table)
