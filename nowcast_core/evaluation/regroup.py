"""The regrouping table (Orlov 2019, table 6): the search repeated for each place of some series."""

import itertools
from collections.abc import Sequence
from typing import Literal, NamedTuple

from nowcast_core.data.dataset import Dataset
from nowcast_core.evaluation.search import DEFAULTS, Equation, Options, Search, search, search_size
from nowcast_core.messages import InputError, Message, msg
from nowcast_core.models.best_equations import BEST
from nowcast_core.preparation.selection import block_members
from nowcast_core.progress import Progress, silent, stage
from nowcast_core.specification import Specification

Place = Literal["alone", "out", "merged"]
MOST_GROUPS = 3


class Group(NamedTuple):
    name: str
    series: tuple[str, ...]
    merge_into: str


class Regrouping(NamedTuple):
    places: dict[str, Place]
    """By group name."""
    target_lag: bool
    found: Search | None
    note: Message | None
    """Why there is no equation, or that the search had to be narrowed."""

    @property
    def best(self) -> Equation | None:
        return self.found.equations[0] if self.found and self.found.equations else None


def regroup(
    data: Dataset,
    spec: Specification,
    groups: Sequence[Group],
    first: str,
    last: str,
    options: Options = DEFAULTS,
    progress: Progress = silent,
) -> tuple[Regrouping, ...]:
    """The best equation with each group as its own block, left out, or merged into a block."""
    _check(data, spec, groups)
    places: tuple[Place, ...] = ("alone", "out", "merged")
    cases = list(itertools.product(itertools.product(places, repeat=len(groups)), (True, False)))
    rows = []
    for done, (chosen, target_lag) in enumerate(cases):
        arranged = _arranged(data, spec, list(zip(groups, chosen, strict=True)))
        one = options._replace(target_lags=(target_lag,), top=BEST)
        found, note = None, None
        try:
            if narrower := search_size(data, arranged, first, last, one).narrower:
                one, note = narrower, msg("Fewer factors and lags were tried, to finish in time.")
            found = search(data, arranged, first, last, one, stage(progress, done, len(cases)))
        except InputError as error:
            note = error.message
        named = {group.name: place for group, place in zip(groups, chosen, strict=True)}
        rows.append(Regrouping(named, target_lag, found, note))
    return tuple(rows)


def _check(data: Dataset, spec: Specification, groups: Sequence[Group]) -> None:
    series = [data.info(name).series for group in groups for name in group.series]
    names = {group.name for group in groups if group.name and group.series}
    if not 0 < len(names) == len(groups) <= MOST_GROUPS or len(set(series)) < len(series):
        raise InputError(
            "Regrouping takes one to {most} groups, each with its own name and its own series.",
            most=MOST_GROUPS,
        )
    for block, members in block_members(data.table, spec).items():
        if block in names and not set(members) <= set(series):
            raise InputError(
                "There is already a block '{block}'. Give the group another name.", block=block
            )


def _arranged(
    data: Dataset, spec: Specification, placed: Sequence[tuple[Group, Place]]
) -> Specification:
    moving = {name for group, _ in placed for name in group.series}
    blocks = {
        block: [name for name in members if name not in moving]
        for block, members in block_members(data.table, spec).items()
    }
    for group, place in placed:
        if place != "out":
            home = group.name if place == "alone" else group.merge_into
            blocks.setdefault(home, []).extend(group.series)
    for block, members in blocks.items():
        spec = spec.with_block(block, series=members)
    return spec
