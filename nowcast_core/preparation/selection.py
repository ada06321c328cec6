"""Which series a model may use at one origin, and why the others are left out."""

from collections.abc import Sequence

import numpy as np

from nowcast_core.contribution_keys import NOT_BLOCKS
from nowcast_core.data import forms
from nowcast_core.data.dataset import Dataset
from nowcast_core.data.periods import period_label
from nowcast_core.data.series import TARGET, SeriesInfo
from nowcast_core.messages import InputError, Message, msg
from nowcast_core.preparation.seasonal import MIN_YEARS
from nowcast_core.preparation.transforms import Basis, alike, needs_adjustment
from nowcast_core.specification import Specification

_MIN_VALUES = {"M": 18, "Q": 8, "A": 0}
_RARE = 0.02


def block_members(table: Sequence[SeriesInfo], spec: Specification) -> dict[str, tuple[str, ...]]:
    """Each block's indicators: the series table's, as the specification rearranges them."""
    home = {row.series: row.block for row in table}
    blocks: dict[str, list[str]] = {row.block: [] for row in table}
    listed = {name: one.series for name, one in spec.blocks.items() if one.series is not None}
    if listed:
        home = {name: "" if block in listed else block for name, block in home.items()}
        home |= {name: block for block, names in listed.items() for name in names if name in home}
    for name, block in home.items():
        if name != spec.target:
            blocks.setdefault(block, []).append(name)
    members = {b: tuple(names) for b, names in blocks.items() if names and b not in ("", TARGET)}
    for block in members.keys() & NOT_BLOCKS:
        raise InputError(
            "A block cannot be called '{block}', which is taken. Rename it.", block=block
        )
    return members


def unmatched(data: Dataset, spec: Specification) -> list[Message]:
    """Notes on the parts of a specification that this data set has no use for."""
    notes = []
    for block, settings in spec.blocks.items():
        if settings.series is None and block not in data.blocks:
            notes.append(
                msg(
                    "The specification sets a block '{block}' that the data does not have.",
                    block=block,
                )
            )
        notes += [
            msg("The specification lists a series '{name}' that the data does not have.", name=name)
            for name in settings.series or ()
            if name not in data.names
        ]
    return notes


def first_impossible(
    values: np.ndarray, table: Sequence[SeriesInfo], first: int, since: int
) -> dict[int, tuple[str, bool]]:
    """By column: the first period from `since` whose value has no growth rate; are such rare?"""
    bad = np.zeros(values.shape, bool)
    for cells, form, per_year in alike(table):
        bad[cells] = forms.impossible(values[cells], form, per_year)
    bad[: max(since - first, 0)] = False
    return {
        column: (
            period_label(first + int(bad[:, column].argmax()), table[column].frequency),
            bad[:, column].sum() <= max(1, _RARE * (~np.isnan(values[:, column])).sum()),
        )
        for column in np.flatnonzero(bad.any(axis=0)).tolist()
    }


def screen(
    growth: np.ndarray,
    table: Sequence[SeriesInfo],
    basis: Basis,
    impossible: dict[int, tuple[str, bool]],
) -> tuple[list[int], list[Message]]:
    """The columns of `growth` (estimation months, series) that can be used, and the notes."""
    counts = len(growth) - np.isnan(growth).sum(axis=0)
    highest = np.fmax.reduce(growth, axis=0, initial=-np.inf)
    lowest = np.fmin.reduce(growth, axis=0, initial=np.inf)
    # Twins are told by their bytes, so gaps become infinity and -0 becomes 0.
    rounded = np.fmin(growth.T, np.inf, order="C").round(7) + 0.0
    kept: dict[bytes, int] = {}
    notes = []
    for column, row in enumerate(table):
        period, rare = impossible.get(column, ("", True))
        if row.frequency == "A":
            reason = msg("it is annual")
        elif not rare:
            reason = msg(
                "it is zero or negative in {period} and has no growth rate; "
                "set its form to 'rate' to use its changes",
                period=period,
            )
        elif row.form == "event" and highest[column] == lowest[column]:
            reason = msg("it has not happened in the sample, so its effect is unknown")
        elif counts[column] < (needed := values_needed(row, basis)):
            reason = msg(
                "it has {count} usable values and needs {needed}",
                count=int(counts[column]),
                needed=needed,
            )
        elif highest[column] - lowest[column] <= 1e-9 * abs(highest[column]) + 1e-11:
            reason = msg("it does not vary")
        elif (twin := kept.setdefault(rounded[column].tobytes(), column)) != column:
            reason = msg("it duplicates {other}", other=table[twin].name)
        else:
            if period:
                notes.append(
                    msg(
                        "{name} is zero or negative in {period}; such values count as missing.",
                        name=row.name,
                        period=period,
                    )
                )
            continue
        notes.append(msg("{name} is left out: {reason}.", name=row.name, reason=reason))
    return list(kept.values()), notes


def values_needed(row: SeriesInfo, basis: Basis) -> int:
    if needs_adjustment(row, basis):
        return MIN_YEARS * row.per_year - 1
    return _MIN_VALUES[row.frequency]
