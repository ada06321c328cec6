"""What a series is, told from its words and its values. Each answer comes with its reason."""

import numpy as np
import pandas as pd

from nowcast_core.data.forms import YEAR_ON_YEAR, period_growth
from nowcast_core.data.series import TARGET
from nowcast_core.messages import Message, msg
from nowcast_core.reading import Found
from nowcast_core.reading.meaning import vocabulary
from nowcast_core.reading.meaning.forms import guess_forms
from nowcast_core.reading.meaning.guess import says
from nowcast_core.reading.meaning.shape import by_year, ranks
from nowcast_core.reading.meaning.target import guess_target
from nowcast_core.reading.meaning.vocabulary import first_said

__all__ = ["guess_forms", "guess_target", "infer_block", "infer_seasonal"]
_CHI_SQUARED = {12: 31.26, 4: 11.34}
"""Kruskal-Wallis limits: at 0.1% for months, and at 1% for quarters, which are fewer."""


def infer_seasonal(found: Found, values: pd.Series, form: str) -> tuple[bool, Message]:
    if form in YEAR_ON_YEAR or found.frequency == "A":
        return False, msg("a comparison of whole years has no seasonal pattern")
    if form == "event":
        return False, msg("an event enters as it is")
    adjusted, words = first_said(vocabulary.ADJUSTED, found.words)
    if adjusted:
        return adjusted == "no", says(words)
    if form == "ytd":
        return True, msg("cumulative amounts are published unadjusted")
    table = by_year(values)
    per_year = table.shape[1]
    growth = period_growth(table.reshape(-1, 1), form, per_year)[:, 0]
    seen = np.flatnonzero(np.isfinite(growth))
    if len(seen) < 3 * per_year - 1:
        return False, msg("it is too short to test for a seasonal pattern")
    order, periods = ranks(np.round(growth[seen], 9)), seen % per_year
    order = order - order.mean()
    between = (np.bincount(periods, order) ** 2 / np.maximum(np.bincount(periods), 1)).sum()
    # A short series cannot reach the limit, but its calendar may still explain nearly all of it.
    if between > min(_CHI_SQUARED[per_year] / (len(seen) - 1), 0.7) * (order @ order):
        return True, msg("its changes depend on the time of year")
    return False, msg("its changes do not depend on the time of year")


def infer_block(found: Found) -> tuple[str, Message]:
    if found.frequency == "A":
        return "", msg("annual series do not enter a nowcast")
    if found.minor:
        return "", msg("the same figures are there at a finer frequency")
    if found.block and found.block != TARGET:
        return found.block, msg("the file puts it in this group")
    block, words = first_said(vocabulary.BLOCKS, found.words)
    return (block, says(words)) if block else ("real", msg("no word points to another block"))
