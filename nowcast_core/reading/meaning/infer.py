"""What a series is, told from its words and its values. Each answer comes with its reason."""

import re
from collections.abc import Callable, Mapping, Sequence

import numpy as np
import pandas as pd

from nowcast_core.data.forms import YEAR_ON_YEAR, period_growth
from nowcast_core.data.periods import MONTHS_IN, frequency_of
from nowcast_core.data.series import Form
from nowcast_core.messages import Message, msg
from nowcast_core.reading import Found
from nowcast_core.reading.meaning import vocabulary
from nowcast_core.reading.meaning.guess import Guess
from nowcast_core.reading.meaning.vocabulary import first_said, said

_CHI_SQUARED = {12: 31.26, 4: 11.34}
"""Kruskal-Wallis limits: at 0.1% for months, and at 1% for quarters, which are fewer."""


def by_year(values: pd.Series) -> np.ndarray:
    """The values as (years, periods of a year), NaN where there is none."""
    step = MONTHS_IN[frequency_of(values.index)]
    months = values.index.asi8 * step
    years = months // 12 - (months[0] // 12 if len(months) else 0)
    table = np.full((years.max(initial=0) + 1, 12 // step), np.nan)
    table[years, months % 12 // step] = values.to_numpy()
    return table


def _correlation(a: np.ndarray, b: np.ndarray) -> float:
    a, b = a - a.mean(), b - b.mean()
    return float(a @ b / (np.sqrt((a @ a) * (b @ b)) or 1))


def _ranks(values: np.ndarray) -> np.ndarray:
    _, places, ties = np.unique(values, return_inverse=True, return_counts=True)
    return (ties.cumsum() - (ties - 1) / 2)[places]


def _rise(table: np.ndarray, period: int) -> float:
    """How many times its year's first value a period's value typically is; NaN if unknown."""
    with np.errstate(all="ignore"):
        ratios = table[:, period % table.shape[1]] / table[:, 0]
    known = ratios[np.isfinite(ratios)]
    return float(np.median(known)) if known.size else np.nan


def _restarts(table: np.ndarray) -> bool:
    """Whether the values rise through each year and fall back in January."""
    if table.shape[1] == 1:
        return False
    rises = np.diff(table, axis=1)
    rising = (rises > 0).sum() >= 0.9 * np.isfinite(rises).sum()
    return bool(rising and _rise(table, -1) > table.shape[1] / 1.5)


def _persistence(table: np.ndarray) -> float:
    """The correlation with the period before, seasons aside if there are years enough."""
    if np.isfinite(table).sum(axis=0).min() > 2:
        table = table - np.nanmean(table, axis=0)
    known = table[np.isfinite(table)]
    ranks = _ranks(known)
    return max(_correlation(ranks[1:], ranks[:-1]), _correlation(known[1:], known[:-1]))


def hovers_near_100(values: pd.Series) -> bool:
    """Whether a series keeps coming back to just above 100, as an index of growth does.

    Such an index forgets its value of a year before, which a level does not; or it is an index on
    the month before, which forgets at once and averages about 100 in every year.
    """
    known = values.to_numpy()
    if len(known) < 6 or known.min() <= 0 or not 96 < np.median(known) < 116:
        return False
    table = by_year(values)
    means = np.exp(np.log(table).mean(axis=1))
    if _persistence(table) < 0.25 and not (np.abs(means - 100.5) > 4).any():
        return True
    yearly = np.abs(np.diff(table, axis=0))
    yearly = yearly[np.isfinite(yearly)]
    trend = abs(_correlation(_ranks(known), np.arange(len(known), dtype=float)))
    spread = np.abs(known - np.median(known)).mean()
    return trend < 0.8 and yearly.size > 0 and spread < 0.95 * yearly.mean()


def _yearly(table: np.ndarray) -> bool:
    """Rates on a year earlier overlap, so each is close to the one before; and they are larger."""
    growth, per_year = table[np.isfinite(table)], table.shape[1]
    if per_year == 1 or len(growth) < 4:
        return True
    slight = np.median(np.abs(growth)) < 1
    return _persistence(table) > (0.85 if slight else 0.6 if per_year == 12 else 0.45)


def infer_form(
    found: Found, values: pd.Series, among_indices: Callable[[], bool]
) -> tuple[Form, Message]:
    """`among_indices` tells whether most series beside it are indices of growth."""
    if not len(values):
        return "level", msg("it has no values to tell by")
    table, known, own = by_year(values), values.to_numpy(), found.headings or found.words[:1]
    middle, positive = float(np.median(known)), bool((known > 0).mean() > 0.98)
    index = positive and 50 < middle < 400 and np.quantile(known, 0.1) > 30
    small = np.median(np.abs(known)) < 50
    if found.code:
        form: Form = (
            "asis" if found.code == 1 else "level" if found.code > 3 and positive else "rate"
        )
        return form, msg("its transform code is {code}", code=found.code)
    if _restarts(table):
        return "ytd", msg("it rises through each year and starts again in January")
    rate = said(vocabulary.RATE, own)
    # A title that says y/y does not speak for the interest rates under it.
    kind, words = first_said(vocabulary.COMPARISONS, own if rate and small else found.words)
    if found.cumulative or (since := said(vocabulary.CUMULATIVE, found.words)):
        why = msg("its periods run from January") if found.cumulative else _says(since)
        if index and (kind or abs(middle - 105) < 15) and not _rise(table, 1) > 1.5:
            return "ytd100", why
        if kind and small:
            return "yoy", msg("it is growth since January on a year earlier, the nearest form")
        if not _rise(table, -1) < 1.5:
            return "ytd", why
    if kind == "december" and table.shape[1] > 1:
        return "asis", _says(words)
    if kind == "pop" and small and (annual := said(vocabulary.ANNUALISED, found.words)):
        return "asis", _says(annual)
    if kind and (index or small):
        if kind == "pop":
            return "pop100" if index else "pop", _says(words)
        return "yoy100" if index else "yoy", _says(words)
    grows = said(vocabulary.GROWTH, own if rate else found.words[: len(own) + 1])
    if rate and not grows and (middle < 90 or (middle < 100 and not among_indices())):
        return "rate", _says(rate)
    if words := said(vocabulary.SURVEY, own):
        return "asis", _says(words)
    if positive and (words := said(vocabulary.BASE_YEAR, found.words)):
        return "level", _says(words)
    persistent = _yearly(table - 100 * index)
    rated = any(re.search(r"(?<!exchange.)rate(?![a-z])", text.lower()) for text in own)
    if index and (
        hovers_near_100(values) or ((grows or rated or among_indices()) and 90 < middle < 125)
    ):
        if persistent or (among_indices() and _persistence(table) > 0.25):
            return "yoy100", msg("it stays near 100 and moves slowly")
        return "pop100", msg("it stays near 100 and jumps from period to period")
    named_rate = said(vocabulary.GDP, own) or (rated and said(vocabulary.BLOCKS["prices"], own))
    yearly = np.diff(table, axis=0)
    trending = (yearly > 0).sum() > 0.75 * np.isfinite(yearly).sum()
    if small and (grows or not positive or (named_rate and not trending and middle < 25)):
        if persistent:
            return "yoy", msg("it looks like a growth rate, and moves slowly")
        return "pop", msg("it looks like a growth rate, and jumps from period to period")
    if not positive:
        return "rate" if persistent else "asis", msg("it is not always positive, so it cannot grow")
    return "level", msg("it is always positive, and nothing marks it as a rate")


def _says(words: str) -> Message:
    return msg("its label says '{words}'", words=words)


def infer_seasonal(found: Found, values: pd.Series, form: str) -> tuple[bool, Message]:
    if form in YEAR_ON_YEAR or found.frequency == "A":
        return False, msg("a comparison of whole years has no seasonal pattern")
    adjusted, words = first_said(vocabulary.ADJUSTED, found.words)
    if adjusted:
        return adjusted == "no", _says(words)
    if form == "ytd":
        return True, msg("cumulative amounts are published unadjusted")
    table = by_year(values)
    per_year = table.shape[1]
    growth = period_growth(table.reshape(-1, 1), form, per_year)[:, 0]
    seen = np.flatnonzero(np.isfinite(growth))
    if len(seen) < 3 * per_year - 1:
        return False, msg("it is too short to test for a seasonal pattern")
    ranks, periods = _ranks(np.round(growth[seen], 9)), seen % per_year
    ranks = ranks - ranks.mean()
    between = (np.bincount(periods, ranks) ** 2 / np.maximum(np.bincount(periods), 1)).sum()
    # A short series cannot reach the limit, but its calendar may still explain nearly all of it.
    if between > min(_CHI_SQUARED[per_year] / (len(seen) - 1), 0.7) * (ranks @ ranks):
        return True, msg("its changes depend on the time of year")
    return False, msg("its changes do not depend on the time of year")


def infer_block(found: Found) -> tuple[str, Message]:
    if found.frequency == "A":
        return "", msg("annual series do not enter a nowcast")
    if found.minor:
        return "", msg("the same figures are there at a finer frequency")
    block, words = first_said(vocabulary.BLOCKS, found.words)
    return (block, _says(words)) if block else ("real", msg("no word points to another block"))


def infer_target(candidates: Sequence[Found]) -> tuple[str, Message] | None:
    """Real GDP by its name, the most up to date if there are several; else a quarterly series."""
    quarterly = [one for one in candidates if one.frequency == "Q" and len(one.values)]

    def rank(one: Found) -> tuple[bool, bool, bool, bool, pd.Period, bool]:
        own = one.headings or one.words[:1]
        return (
            bool(said(vocabulary.GDP, one.words)) and not said(vocabulary.NOT_REAL, own),
            bool(said(vocabulary.GDP, own)),
            bool(said(vocabulary.REAL, own)),
            len(one.values) >= 12,
            one.values.index[-1],
            first_said(vocabulary.ADJUSTED, one.words)[0] == "yes",
        )

    named = [one for one in quarterly if said(vocabulary.GDP, one.words)]
    if named:
        best = max(named, key=rank)
        return best.name, _says(said(vocabulary.GDP, best.words))
    if len(quarterly) == 1:
        return quarterly[0].name, msg("it is the only quarterly series")
    return (quarterly[0].name, msg("it is the first quarterly series")) if quarterly else None


def guess_forms(
    series: Sequence[Found], known: Mapping[str, pd.Series], given: Mapping[str, str]
) -> dict[str, Guess]:
    """The form of each series that is not `given` one, from the values that are `known`."""
    open_form = [one for one in series if one.name not in given]
    near_100 = sum(hovers_near_100(known[one.name]) for one in open_form)
    among = near_100 >= max(3, len(open_form) / 2)
    return {one.name: Guess(*infer_form(one, known[one.name], lambda: among)) for one in open_form}


def guess_target(candidates: Sequence[Found]) -> Guess | None:
    found = infer_target(candidates)
    return Guess(*found) if found else None
