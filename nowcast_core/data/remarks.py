"""What the data set does to the published figures, in words."""

import numpy as np
import pandas as pd

from nowcast_core.data.dataset import Dataset
from nowcast_core.data.periods import last_months, period_label
from nowcast_core.data.recipes import holds
from nowcast_core.data.series import Correction, SeriesInfo
from nowcast_core.messages import Message, msg


def uncorrected(data: Dataset, name: str) -> pd.Series:
    """A series without its own corrections."""
    if not data.info(name).recipe:
        return data.published(name)
    return data.with_row(name, corrections=()).series(name)


def published_figure(data: Dataset, name: str, period: str) -> float:
    """The figure that a correction would replace; NaN if there is none."""
    return float(uncorrected(data, name).rename(str).get(period, np.nan))


def remarks(data: Dataset) -> list[Message]:
    """Of the series in use and their parts: corrections, links, and figures known in advance."""
    found = []
    parts = {name for row in data.table if row.recipe for name in row.recipe.of}
    for row in data.table:
        if row.block or row.series in parts:
            found += [_of_correction(data, row, one) for one in row.corrections]
        if row.block and row.recipe and row.recipe.operation == "link":
            found.append(_of_link(data, row))
    found += [
        msg(
            "'{name}' runs to {last} and is taken as known in advance, so the data is as of "
            "{month}. If instead the other series are late, give their delays in the series table.",
            name=name,
            last=period_label(last_months(data.published(name).index)[-1]),
            month=period_label(data.origin),
        )
        for name in data.known_in_advance
        if data.info(name).frequency == "M"
    ]
    return found


def _of_correction(data: Dataset, row: SeriesInfo, one: Correction) -> Message:
    figure = published_figure(data, row.series, one.period)
    about = {"name": row.name, "period": one.period}
    if np.isnan(figure):
        return msg("'{name}' has no figure for {period} to correct.", **about)
    if not holds(one, figure):
        return msg(
            "'{name}' was revised to {figure:.6g} in {period}, so its correction has lapsed.",
            figure=figure,
            **about,
        )
    if one.value is None:
        return msg(
            "'{name}', {period}: the published {figure:.6g} is blanked ({reason}).",
            figure=figure,
            reason=one.reason,
            **about,
        )
    return msg(
        "'{name}', {period}: the published {figure:.6g} is corrected to {value:.6g} ({reason}).",
        figure=figure,
        value=one.value,
        reason=one.reason,
        **about,
    )


def _of_link(data: Dataset, row: SeriesInfo) -> Message:
    assert row.recipe
    pieces = (data.published(name) for name in row.recipe.of if name in data.names)
    starts, whole = [piece.index[0] for piece in pieces if len(piece)], data.series(row.series)
    if not len(whole) or whole.index[0] > min(starts, default=whole.index[0]):
        return msg(
            "The pieces of '{name}' have no period in common, so they cannot be linked.",
            name=row.name,
        )
    return msg(
        "'{name}' is linked to its earlier pieces, back to {period}.",
        name=row.name,
        period=str(whole.index[0]),
    )
