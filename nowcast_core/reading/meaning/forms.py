"""Each series' form, by weighing the clues in its words, its values and its neighbours.

score[form] = prior[form] + the sum over the clues of strength * vote[form]
confidence = exp(score[best]) / the sum over the forms of exp(score)
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from math import exp
from typing import NamedTuple

import numpy as np
import pandas as pd

from nowcast_core.messages import Message, msg
from nowcast_core.reading import Found
from nowcast_core.reading.findings import grouped
from nowcast_core.reading.meaning import clues
from nowcast_core.reading.meaning.clues import Votes, each
from nowcast_core.reading.meaning.guess import Guess, layers, says
from nowcast_core.reading.meaning.shape import Shape
from nowcast_core.reading.meaning.vocabulary import said
from nowcast_core.robust import typical

_REACH = (1.0, 0.8, 0.5)
"""What words count for in a series' own heading, in a title, and in a sheet's or a file's name."""
_OUTRANKED = 0.1
_PLAIN = ("level", "rate", "asis")
_TO_DATE = {"yoy": "ytd_yoy", "yoy100": "ytd100"}
_BESIDE = 3
"""How many columns away a series' own growth is looked for."""
_ALIKE = msg("the series beside it have this form")
_DEFAULTS = {
    "level": msg("it is always positive, and nothing marks it as a rate"),
    "yoy": msg("it looks like a growth rate, and moves slowly"),
    "pop": msg("it looks like a growth rate, and jumps from period to period"),
}


class Evidence(NamedTuple):
    votes: Votes
    reason: Message | None
    strength: float = 1.0


Clues = Iterator[tuple[str, Evidence]]
"""What series say of each other, each piece with the name of the one that it is about."""


def guess_forms(
    series: Sequence[Found], known: Mapping[str, pd.Series], given: Mapping[str, str]
) -> dict[str, Guess]:
    """The form of each series that is not `given` one, from the values that are `known`."""
    unknown = Guess("level", msg("it has no values to tell by"))
    guesses = {one.name: unknown for one in series if one.name not in given}
    if not guesses:
        return {}
    series = [one for one in series if len(known[one.name])]
    shapes = {one.name: Shape(known[one.name]) for one in series}
    evidence = {
        one.name: [*_of_file(one), *_of_words(one, shapes[one.name]), *_of_values(shapes[one.name])]
        for one in series
        if one.name not in given
    }
    by_sheet = grouped(((one.file, one.sheet), one.name) for one in series)
    sheets = [{name: shapes[name] for name in names} for names in by_sheet.values()]

    def add(pieces: Iterable[tuple[str, Evidence]]) -> None:
        for name, piece in pieces:
            evidence.get(name, []).append(piece)

    add(_of_twins(series, shapes))
    for sheet in sheets:
        add(_lone_risers(sheet))
    alone = {name: _weigh(pieces) for name, pieces in evidence.items()}
    settled = {name: one.value for name, one in alone.items() if not one.doubtful} | {**given}
    for sheet in sheets:
        add([*_of_company(sheet, settled), *_stray_indices(sheet, settled)])
    return guesses | {name: _weigh(pieces) for name, pieces in evidence.items()}


def _weigh(evidence: list[Evidence]) -> Guess:
    scores = dict(clues.PRIOR)
    for piece in evidence:
        for form, vote in piece.votes.items():
            scores[form] += piece.strength * vote
    best, second = sorted(scores, key=lambda form: -scores[form])[:2]
    confidence = 1 / sum(exp(score - scores[best]) for score in scores.values())

    def support(piece: Evidence) -> float:
        """What it gives the best form, and half of what it takes from the runner-up."""
        return piece.strength * (piece.votes.get(best, 0) - piece.votes.get(second, 0) / 2)

    telling = max((piece for piece in evidence if piece.reason), key=support, default=None)
    reason = telling.reason if telling and support(telling) > 0.5 else None
    reason = reason or _DEFAULTS.get(best, msg("no other form fits its values better"))
    return Guess(best, reason, confidence, second)


def _of_file(found: Found) -> Iterator[Evidence]:
    if found.code:
        votes: Votes = dict(zip(clues.CODES[found.code], (60, 48), strict=False))
        yield Evidence(votes, msg("the file gives its transform code"))
    if found.cumulative:
        yield Evidence(each(clues.SINCE_JANUARY, 12), msg("its periods run from January"))
    if found.frequency == "A":
        yield Evidence(each(clues.SINCE_JANUARY, -20) | each(clues.PERIODIC, -2), None)


def _of_values(shape: Shape) -> Iterator[Evidence]:
    for sign in clues.SIGNS:
        if strength := float(sign.strength(shape)):
            yield Evidence(sign.votes, sign.reason, strength)


def _of_words(found: Found, shape: Shape) -> Iterator[Evidence]:
    """Each phrase votes once, from the nearest text that has it.

    A label outranks a title on the same topic. One that says what is measured outranks all that
    the names of the sheet and of the file say.
    """
    heard: set[int] = set()
    topics: set[str] = set()
    for layer, texts in enumerate(layers(found)):
        nearer = set(topics)
        for number, words in (pair for text in texts for pair in _phrases_in(text)):
            phrase = clues.PHRASES[number]
            if number in heard or (layer and phrase.own_only) or not phrase.applies(shape):
                continue
            outranked = phrase.topic in nearer or (layer == 2 and "measure" in nearer)
            yield Evidence(phrase.votes, says(words), _OUTRANKED if outranked else _REACH[layer])
            heard.add(number)
            topics.add(phrase.topic)


@lru_cache(maxsize=1 << 12)
def _phrases_in(text: str) -> list[tuple[int, str]]:
    """Each phrase in the text, by its place in the table, with the words that match."""
    matches = ([said(pattern, [text]) for pattern in phrase.patterns] for phrase in clues.PHRASES)
    return [(number, words[0]) for number, words in enumerate(matches) if all(words)]


def _of_twins(series: Sequence[Found], shapes: Mapping[str, Shape]) -> Clues:
    """Where one series is the growth of another, beside it or under the same heading."""
    namesakes = grouped((one.headings[:1], one) for one in series)
    for place, one in enumerate(series):
        shape = shapes[one.name]
        if not (shape.small or shape.near_100):
            continue
        periods = shape.periods[-24:]
        growth = shape.known[-24:] - 100 * shape.near_100
        tolerance = 0.2 * typical(np.abs(growth - typical(growth)))
        near = series[max(place - _BESIDE, 0) : place + _BESIDE + 1]
        for other in dict.fromkeys([*near, *namesakes[one.headings[:1]][:8]]):
            level = shapes[other.name]
            if other is one or other.frequency != one.frequency or not level.positive:
                continue
            if form := _as_growth(periods, growth, tolerance, level):
                form += "100" * shape.near_100
                why = msg("it is the growth of '{name}'", name=other.name)
                votes: Votes = {form: 14}
                if level.restarts and form in _TO_DATE:
                    votes[_TO_DATE[form]] = 22
                yield one.name, Evidence(votes, why)
                why = msg("'{name}' is its growth", name=one.name)
                yield other.name, Evidence({"level": 8, "ytd": 8}, why)
                break


def _as_growth(periods: np.ndarray, values: np.ndarray, tolerance: float, level: Shape) -> str:
    """'yoy' or 'pop', if most values are that growth of the level, but for rounding."""
    places = periods - level.start
    inside = (places >= 0) & (places < level.table.size)
    for form, growth in level.growth.items():
        gaps = np.abs(growth[places[inside]] - values[inside])
        seen = np.count_nonzero(np.isfinite(gaps))
        if seen > 7 and np.count_nonzero(gaps < tolerance) > 0.7 * seen:
            return form
    return ""


def _lone_risers(sheet: Mapping[str, Shape]) -> Clues:
    """The few series that rise through the year, in a large quarterly table: it is their season."""
    quarterly = [name for name, shape in sheet.items() if shape.per_year == 4]
    risers = [name for name in quarterly if sheet[name].restarts]
    for name in risers if 8 * len(risers) <= len(quarterly) else ():
        yield name, Evidence({"ytd": -8}, None)


def _of_company(sheet: Mapping[str, Shape], settled: Mapping[str, str]) -> Clues:
    """A sheet's series of one size tend to share a form: the settled ones vote for theirs."""
    for names in ([n for n in sheet if sheet[n].index], [n for n in sheet if sheet[n].small]):
        counts = Counter(settled[name] for name in names if name in settled)
        for name in names:
            others = counts - Counter([settled.get(name, "")])
            votes = {form: 3 * count / max(len(names) - 1, 3) for form, count in others.items()}
            # Levels, rates and surveys go together: none of them was turned into growth.
            votes |= each(_PLAIN, sum(votes.get(form, 0) for form in _PLAIN))
            if others.total() > 2:
                yield name, Evidence(votes, _ALIKE)


def _stray_indices(sheet: Mapping[str, Shape], settled: Mapping[str, str]) -> Clues:
    """In a sheet of indices, a wild series that never falls below zero is one too, however low."""
    form, count = Counter(settled.get(name, "") for name in sheet).most_common(1)[0]
    if form in clues.INDICES and count > max(8, 0.8 * len(sheet)):
        for name, shape in sheet.items():
            wild = not shape.index and shape.known.min() >= 0 and shape.spread > 15
            if wild and shape.size < 400 and settled.get(name) in clues.PER_CENTS:
                yield name, Evidence({form: 26}, _ALIKE)
