"""Which series is real GDP, and each one's block and seasonality, with the reasons."""

from collections.abc import Sequence
from math import exp, log

import numpy as np
import pandas as pd

from nowcast_core.data.forms import YEAR_ON_YEAR, period_growth, yearly_growth
from nowcast_core.data.series import TARGET
from nowcast_core.messages import Message, msg
from nowcast_core.reading import Found
from nowcast_core.reading.meaning import vocabulary as words
from nowcast_core.reading.meaning.forms import guess_forms
from nowcast_core.reading.meaning.guess import Guess, layers, says
from nowcast_core.reading.meaning.shape import by_year
from nowcast_core.reading.meaning.vocabulary import first_said, said
from nowcast_core.robust import ranks

_VOTES = (
    (words.GDP, (9, 4, 4)),
    (words.REAL, (2, 2, 1)),
    (words.NOT_REAL, (-6, -4, -4)),
    (words.PART, (-4, 0, 0)),
    (words.LOGARITHM, (-3, 0, 0)),
)
"""Log odds for words in a series' own heading, in a title, and in its sheet's or file's name."""
_SAME = 0.6
"""Versions of one GDP typically differ by less, in points of yearly growth; economies by more."""
_RIVALS = 30
_CHI_SQUARED = {12: 31.26, 4: 11.34}
"""Kruskal-Wallis limits: at 0.1% for months, and at 1% for quarters, which are fewer."""


def infer_seasonal(found: Found, values: pd.Series, form: str) -> tuple[bool, Message]:
    if form in YEAR_ON_YEAR or found.frequency == "A":
        return False, msg("a comparison of whole years has no seasonal pattern")
    if form == "event":
        return False, msg("an event enters as it is")
    adjusted, phrase = first_said(words.ADJUSTED, found.words)
    if adjusted:
        return adjusted == "no", says(phrase)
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
    block, phrase = first_said(words.BLOCKS, found.words)
    return (block, says(phrase)) if block else ("real", msg("no word points to another block"))


def guess_target(candidates: Sequence[Found]) -> Guess | None:
    """The runner-up is the likeliest series that is not the same GDP in another form or base."""
    quarterly = [one for one in candidates if one.frequency == "Q" and len(one.values)]
    if not quarterly:
        return None
    latest = max(one.values.index.asi8[-1] for one in quarterly)
    firsts = {(one.file, one.sheet): one for one in reversed(quarterly)}.values()
    scores = {one: _score(one, one in firsts, latest) for one in quarterly}
    best, *others = sorted(quarterly, key=lambda one: -scores[one])
    rivals = [one for one in others[:_RIVALS] if scores[best] - scores[one] < 5]
    versions = _versions(best, rivals) if rivals else []
    rival = next((one for one in others if one not in versions), None)
    reason = _reason(best, len(quarterly))
    if rival is None:
        return Guess(best.name, reason)
    return Guess(best.name, reason, 1 / (1 + exp(scores[rival] - scores[best])), rival.name)


def _score(one: Found, first: bool, latest: int) -> float:
    texts = layers(one)
    score = 50.0 * (one.block == TARGET)
    for pattern, votes in _VOTES:
        heard = (vote for layer, vote in zip(texts, votes, strict=True) if said(pattern, layer))
        vote = next(heard, 0)
        # 'Real wages' are no likelier to be GDP than wages are.
        score += vote if pattern is words.GDP or said(words.GDP, one.words) else 0
    if said(words.GDP, one.words) and not said(words.GDP, texts[0]):
        # Under the title 'GDP by branch', GDP is the total, which tends to come first.
        score += 3 * bool(said(words.WHOLE, texts[0])) + 1.5 * first
    count, years_behind = len(one.values), (latest - one.values.index.asi8[-1]) / 4
    score += 0.6 * log(min(count, 80)) - 2 * (count < 12) - min(years_behind, 3)
    return score + 0.2 * (first_said(words.ADJUSTED, one.words)[0] == "yes")


def _reason(best: Found, count: int) -> Message:
    if best.block == TARGET:
        return msg("the file marks it as the target")
    if gdp := said(words.GDP, best.words):
        return says(gdp)
    return msg("it is the only quarterly series") if count == 1 else msg("no label names GDP")


def _versions(best: Found, rivals: list[Found]) -> list[Found]:
    """The rivals that grow as the best one does, or that only stand for other years."""
    series = [best, *rivals]
    forms = guess_forms(series, {one.name: one.values for one in series}, {})

    def growth(one: Found) -> pd.Series:
        table = by_year(one.values).reshape(-1, 1)
        first = one.values.index.asi8[0] // 4 * 4
        rates = yearly_growth(table, forms[one.name].value, 4)[:, 0]
        return pd.Series(rates, first + np.arange(len(rates)))

    own = growth(best)
    gaps = {one: (growth(one) - own).abs().dropna() for one in rivals}
    named = bool(said(words.GDP, best.words))
    return [one for one, gap in gaps.items() if (gap.median() < _SAME if len(gap) else named)]
