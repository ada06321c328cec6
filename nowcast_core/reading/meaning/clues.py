"""The evidence for a series' form, as tables. Each clue votes; forms.py adds up the votes.

A vote is in log odds: 1 is a hint, 3 is strong, and 9 overrules anything but the size of the
values. The votes are judged, not fitted; `python -m benchmarks.reading --forms FOLDER` scores them.
"""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from nowcast_core.messages import Message, msg
from nowcast_core.reading.meaning import vocabulary as words
from nowcast_core.reading.meaning.shape import Shape, ramp

Votes = dict[str, float]

INDICES = ("yoy100", "pop100", "ytd100")
PER_CENTS = ("yoy", "pop", "ytd_yoy", "saar")
YEARLY = ("yoy", "yoy100", "ytd_yoy", "ytd100")
PERIODIC = ("pop", "pop100", "saar")
_TO_DATE = ("ytd100", "ytd_yoy")
SINCE_JANUARY = ("ytd", *_TO_DATE)

PRIOR: Votes = {
    "level": 0, "yoy": -1.5, "yoy100": -2, "pop": -1.5, "pop100": -2.5, "rate": -1.5, "asis": -2,
    "ytd": -5, "ytd100": -5.5, "ytd_yoy": -5, "saar": -6, "event": -30,
}  # fmt: skip
"""How common each form is. A tie goes to the first."""


def each(forms: Iterable[str], vote: float) -> Votes:
    return dict.fromkeys(forms, vote)


class Sign(NamedTuple):
    """A trait of the values. Its votes are scaled by `strength`, from 0 to 1."""

    strength: Callable[[Shape], float]
    votes: Votes
    reason: Message | None = None


SIGNS = (
    # What the size of the values rules out.
    Sign(lambda s: not s.index, each(INDICES, -20)),
    Sign(lambda s: s.index and not s.near_100, each(INDICES, -3)),
    Sign(lambda s: not s.small, each(PER_CENTS, -7)),
    Sign(lambda s: s.size >= 400, each(PER_CENTS, -10)),
    Sign(lambda s: s.positive and s.size > 85, {"rate": -5}),
    Sign(lambda s: s.positive and s.size >= 400, {"rate": -5, "asis": -8}),
    Sign(lambda s: s.positive and len(s.known) > 11, {"pop": -2, "saar": -1}),
    Sign(
        lambda s: not s.positive,
        {"level": -20, "ytd": -2},
        msg("it is not always positive, so it cannot grow"),
    ),
    Sign(lambda s: s.is_switch, {"event": 42}, msg("it is only ever 0 or 1")),
    # Totals since January.
    Sign(
        lambda s: s.restarts,
        {"ytd": 20},
        msg("it rises through each year and starts again in January"),
    ),
    # Building and the harvest, too, make quarters rise, often more steeply than adding up does.
    Sign(lambda s: s.restarts and s.per_year == 4, {"ytd": -12}),
    Sign(lambda s: s.restarts and s.per_year == 4 and s.rise > 1.8, {"ytd": -4}),
    Sign(lambda s: s.rise < 0.15, {"ytd": -12}),
    Sign(lambda s: s.rise > 0.4, {"ytd": 3}),
    Sign(
        lambda s: s.settles,
        each(_TO_DATE, 6),
        msg("it moves most early in each year, as growth since January does"),
    ),
    # Whether it behaves like growth.
    Sign(lambda s: s.overshoots, {"ytd100": -6}),
    Sign(
        lambda s: max(s.echo, 0) * (s.slow > -0.5),
        each(YEARLY, 4),
        msg("its changes come back reversed a year later, as those of a yearly rate do"),
    ),
    Sign(lambda s: max(-s.echo, 0), each(YEARLY, -1.5)),
    Sign(lambda s: ramp(s.seasons, 0.3, 0.6), each(YEARLY, -4)),
    Sign(lambda s: max(s.slow, 0), each(PERIODIC, -3)),
    Sign(lambda s: (s.per_year == 4 and s.slow > -0.5) * ramp(s.size, 1.5, 3), {"pop": -2}),
    Sign(lambda s: ramp(abs(s.pace), 20, 50), {"pop100": -4}),
    Sign(
        lambda s: max(-s.slow, 0) * (s.small and not s.positive),
        each(YEARLY, -2) | {"rate": -3},
        msg("it looks like a growth rate, and jumps from period to period"),
    ),
    Sign(
        lambda s: s.hovers and s.slow >= 0,
        each(INDICES, 3),
        msg("it stays near 100 and moves slowly"),
    ),
    Sign(
        lambda s: s.hovers * ramp(-s.slow, -0.3, 0.5),
        {"pop100": 5, "yoy100": 1.5, "ytd100": 1.5},
        msg("it stays near 100 and jumps from period to period"),
    ),
    # It jumps, but would compound too fast for an index on the period before.
    Sign(
        lambda s: (s.hovers and s.trend < 0.6) * ramp(s.pace, 20, 50) * ramp(-s.slow, -0.3, 0.5),
        {"yoy100": 1, "ytd100": 1},
    ),
    Sign(
        lambda s: s.hovers and s.middle > 101.5 and (s.known > 100).mean() > 0.7 and s.trend < 0.6,
        {"yoy100": 2, "ytd100": 2},
        msg("it stays above 100 without rising, as an index of growth does"),
    ),
    Sign(
        lambda s: 99.5 < s.middle < 101.5 and s.spread < 1.6 and len(s.table) > 4,
        {"pop100": 3, "yoy100": 1},
        msg("it stays near 100 and jumps from period to period"),
    ),
    Sign(lambda s: s.size < 1.5 and s.persistence < 0.9, {"level": -2.5}),
    Sign(
        lambda s: ramp(s.trend, 0.75, 0.95),
        {"level": 2, "rate": 1.5},
        msg("it follows a trend"),
    ),
    Sign(lambda s: s.near_100 and s.has_base, {"level": 2.5}, msg("it has a base of 100")),
    # Interest rates and surveys.
    Sign(
        lambda s: (s.size < 25) * ramp(s.persistence, 0.9, 0.97) * (s.echo <= 0),
        {"rate": 1.4},
        msg("it is small and drifts, as an interest rate does"),
    ),
    Sign(
        lambda s: (s.size < 25) * ramp(s.unchanged, 0.25, 0.5) * (s.slow > 0),
        {"rate": 2.5},
        msg("it is small and often stays where it was, as an interest rate does"),
    ),
    Sign(
        lambda s: s.small and not s.positive and s.spread > 4 and s.slow > -0.5 and s.echo < 0,
        {"asis": 2.5},
        msg("it swings widely about zero, as a survey's balance does"),
    ),
    Sign(
        lambda s: 47 < s.middle < 57 and s.spread < 4 and s.trend < 0.7 and s.persistence < 0.9,
        {"asis": 2.7},
        msg("it stays near 50, as a diffusion index does"),
    ),
)


class Phrase(NamedTuple):
    """Words in a label. All the `patterns` must stand in the same text.

    Of the phrases on one `topic`, those in the nearest text outrank the rest.
    """

    topic: str
    patterns: tuple[str, ...]
    votes: Votes
    applies: Callable[[Shape], bool] = lambda shape: True
    own_only: bool = False


PHRASES = (
    Phrase("measure", (words.YEAR_ON_YEAR,), each(YEARLY, 11) | each(_TO_DATE, 8)),
    Phrase("measure", (words.PERIOD_ON_PERIOD,), each(PERIODIC, 11)),
    Phrase("measure", (words.ON_DECEMBER,), {"asis": 20}, lambda s: s.per_year > 1),
    Phrase("measure", (words.ON_DECEMBER,), each(YEARLY, 11), lambda s: s.per_year == 1),
    Phrase("measure", (words.BASE_YEAR,), {"level": 7}, lambda s: not s.small),
    Phrase("measure", (words.LEVEL,), {"level": 5}),
    Phrase("measure", (words.LOGARITHM,), {"rate": 8}, lambda s: s.small, own_only=True),
    Phrase("measure", (words.RATE,), {"rate": 6.5}, lambda s: s.size < 100),
    Phrase("measure", (words.RATE, words.DIFFERENCE), {"asis": 10}, lambda s: not s.positive),
    Phrase("measure", (words.SURVEY,), {"asis": 8}),
    Phrase("span", (words.CUMULATIVE,), each(SINCE_JANUARY, 12)),
    Phrase("span", (words.ONE_PERIOD,), each(SINCE_JANUARY, -3)),
    Phrase("span", (words.SAME_PERIOD,), each(_TO_DATE, 3)),
    # Amounts are published at annual rates too.
    Phrase("pace", (words.ANNUALISED,), {"saar": 8}, lambda s: s.small and s.per_year > 1),
    Phrase("growth", (words.GROWTH,), each(INDICES + PER_CENTS, 4)),
    Phrase("growth", (words.ANY_RATE,), each((*INDICES, *PER_CENTS, "rate"), 2), own_only=True),
    Phrase("subject", (words.MATURITY,), {"rate": 4.5}, lambda s: s.size < 25, own_only=True),
    Phrase("subject", (words.AMOUNT,), {"level": 1.5, "ytd": 1.5}, own_only=True),
    Phrase("subject", (words.ACTIVITY,), {"asis": -2, "rate": -2}, lambda s: s.positive, True),
    # GDP and prices that are this small, and have no trend, are their growth.
    Phrase(
        "subject",
        (words.GROWS,),
        each(PER_CENTS, 4) | {"rate": -2},
        lambda s: s.size < 25 and not s.climbs,
        own_only=True,
    ),
)

CODES: dict[int, tuple[str, ...]] = {
    1: ("asis",),
    2: ("rate",),
    3: ("rate",),
    **dict.fromkeys((4, 5, 6, 7), ("level", "rate")),
}
"""The forms that each of FRED-MD's transform codes allows, the likelier first."""
