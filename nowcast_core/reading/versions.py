"""One indicator that a file gives several times: in other forms, or in pieces on other bases.

Two series are versions of each other if their growth on a year earlier is all but equal, or if
their labels name the same subject and their growth is alike. One version is used.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import combinations

import numpy as np
import pandas as pd

from nowcast_core.data.dataset import Dataset
from nowcast_core.data.forms import UNITLESS, yearly_growth
from nowcast_core.data.periods import MONTHS_IN
from nowcast_core.data.series import TARGET, Recipe
from nowcast_core.messages import msg
from nowcast_core.reading import Found
from nowcast_core.reading.findings import grouped, overlap
from nowcast_core.reading.matching import Entry
from nowcast_core.reading.meaning import vocabulary

_BY_INFORMATION = ("level", "pop100", "pop", "saar", "ytd", "yoy100", "yoy", "ytd100", "ytd_yoy")
"""A level gives every rate, and period rates give the level. Yearly rates hide each period's own
move, and those since January also its weight."""
_ROUNDING = 0.12
"""Points by which a yearly rate differs from one chained from twelve rates with one decimal."""
_EQUAL, _CLOSE, _ROUGHLY = 0.02, 0.4, 0.75
"""Limits of `_distance`: for the same figures, for an adjusted series and its unadjusted twin, and
for single periods recovered from rates since January. Unrelated series are about 1.4 apart."""
_FEWEST = 8
"""Common periods below which equal growth may be chance."""
_YEARS_COMPARED = 30

_MEASURES = (
    *vocabulary.COMPARISONS.values(),
    *vocabulary.ADJUSTED.values(),
    vocabulary.CUMULATIVE,
    vocabulary.ANNUALISED,
    vocabulary.LOGARITHM,
    vocabulary.REAL,
    vocabulary.NOT_REAL,
    r"%|= ?100|(?<![a-z0-9])(?:19|20)\d\d|\b(?:index|level|lvl|growth|gr|base|old|new|prices"
    r"|[bm]l?n|[bm]illions?|индекс\w*|індекс\w*|объема|темп\w*|млрд|млн|трлн|процент\w*)\b",
)
_PRICES = {"nominal": vocabulary.NOT_REAL, "real": vocabulary.REAL}
_DEFLATOR = re.compile("deflator|дефлятор|gdpdef|gdpctpi|price index|индекс\\w* цен")


def _subject(one: Found) -> str:
    """The label without what it says of the measure: its base, unit, comparison and adjustment."""
    label = (one.label or one.name).lower().replace("_", " ")
    head, *rest = (part.strip() for part in re.split(r"[·(),;]", label))
    for pattern in _MEASURES:
        head = re.sub(pattern, " ", re.sub(vocabulary.GDP, "gdp", head))
    places = (one.sheet.lower(), one.file.lower(), one.file.lower().rpartition(".")[0])
    kept = [p for p in rest if p not in places and not any(re.search(m, p) for m in _MEASURES)]
    # Doubled letters are where publishers' spelling slips.
    words = re.sub(r"([^\W\d])\1", r"\1", " ".join(re.findall(r"\w+", " ".join([head, *kept]))))
    words = re.sub(r"валов\w+ внутрен\w+ продукт\w*", "gdp", words)
    return f"deflator {words}" if _DEFLATOR.search(label) else words or label


@dataclass(eq=False, kw_only=True)
class _Version(Entry):
    """It shares its row and its reasons with the entry that it is made from."""

    values: pd.Series
    growth: np.ndarray = field(init=False)
    """On a year earlier, in the latest years, on a grid that all series of its frequency share."""
    pieces: "list[_Version]" = field(init=False)
    """The fewest that carry it furthest back, from itself to the oldest."""

    @property
    def kind(self) -> tuple[str, bool]:
        return self.row["form"], self.row["seasonal"]

    @cached_property
    def subject(self) -> str:
        return _subject(self.found)

    @cached_property
    def nominal(self) -> bool:
        """At current or last year's prices, or a share, by the nearest words that say either."""
        return vocabulary.first_said(_PRICES, (self.found.label, *self.found.words))[0] == "nominal"

    @cached_property
    def logged(self) -> bool:
        said = self.row["form"] == "rate" and vocabulary.said(vocabulary.LOGARITHM, [self.name])
        return bool(said and self.values.abs().max() < 40)

    @cached_property
    def span(self) -> tuple[int, int]:
        return int(self.values.index.asi8[0]), int(self.values.index.asi8[-1])


def choose_versions(
    entries: Sequence[Entry], known: Mapping[str, pd.Series], named: str | None
) -> list[str]:
    """Leave out all versions but one, and name them. A target that was `named` stays."""
    left_out = []
    for frequency in ("M", "Q"):
        versions = [
            _Version(**vars(one), values=known[one.name])
            for one in entries
            if one.found.frequency == frequency
            and one.row["block"]
            and one.row["form"] in _BY_INFORMATION + UNITLESS
            and len(known[one.name])
        ]
        if len(versions) > 1 and any(one.free for one in versions):
            _find_growth(versions, 12 // MONTHS_IN[frequency])
            for group in _groups(versions):
                _keep_one(group, named)
                left_out += [one.name for one in group if not one.row["block"]]
    return left_out


def grow_apart(data: Dataset, one: str, other: str) -> bool:
    """Whether two versions' yearly growth is over a point apart, as a rule or at the end."""

    def growth(name: str) -> np.ndarray:
        row = data.info(name)
        values = data.values[row.step - 1 :: row.step, [data.column(name)]]
        return yearly_growth(values, row.form, row.per_year)

    gaps = np.abs(growth(one) - growth(other))
    gaps = gaps[np.isfinite(gaps)]
    return bool(gaps.size and max(np.median(gaps), gaps[-1]) > 1)


def _find_growth(versions: Sequence[_Version], per_year: int) -> None:
    end = max(one.span[1] for one in versions) // per_year * per_year + per_year
    first = min(one.span[0] for one in versions) // per_year * per_year
    first = max(first, end - _YEARS_COMPARED * per_year)
    grid = np.full((end - first, len(versions)), np.nan)
    for column, one in enumerate(versions):
        places = one.values.index.asi8 - first
        values = np.exp(one.values.to_numpy()) if one.logged else one.values.to_numpy()
        grid[places[places >= 0], column] = values[places >= 0]
    forms = np.array(["level" if one.logged else one.row["form"] for one in versions])
    with np.errstate(all="ignore"):
        for form in set(forms):
            grid[:, forms == form] = yearly_growth(grid[:, forms == form], form, per_year)
    for one, growth in zip(versions, np.where(np.isfinite(grid), grid, np.nan).T, strict=True):
        one.growth = growth


def _distance(a: np.ndarray, b: np.ndarray) -> float:
    """The typical gap beyond rounding, over the typical distance from the median."""
    both = np.isfinite(a + b)
    if both.sum() < _FEWEST:
        return np.inf
    a, b = a[both], b[both]
    spread = min(np.abs(x - np.sort(x)[len(x) // 2]).mean() for x in (a, b))
    gap = np.abs(a - b).mean()
    return float(max(gap - min(_ROUNDING, 0.1 * spread), 0) / spread) if spread else np.inf


def _alike(a: _Version, b: _Version) -> bool:
    if a.nominal != b.nominal:
        return False
    distance = _distance(a.growth, b.growth)
    if a.kind == b.kind:
        return distance < _EQUAL
    if not {a.row["form"], b.row["form"]} & {"ytd100", "ytd_yoy"}:
        return distance < _CLOSE
    # Single periods recovered from a wild series are noisy, but their mean since January is not.
    per_year = 12 // MONTHS_IN[a.found.frequency]
    totals = (one.growth.reshape(-1, per_year).cumsum(axis=1) for one in (a, b))
    means = [(total / np.arange(1, per_year + 1)).ravel() for total in totals]
    return min(distance, _distance(*means)) < _ROUGHLY


def _equal_pairs(growth: np.ndarray) -> Iterator[tuple[int, int]]:
    """The pairs of rows that are worth comparing: their mean squared gap is small."""
    seen, x = np.isfinite(growth).astype(float), np.nan_to_num(growth)
    squares, count = x**2 @ seen.T, np.maximum(seen @ seen.T, 1)
    variance = squares / count - (x @ seen.T / count) ** 2
    gaps = (squares + squares.T - 2 * x @ x.T) / count
    return zip(*np.nonzero(np.triu((gaps < 0.1 * variance) & (count >= _FEWEST), 1)), strict=True)


def _groups(versions: Sequence[_Version]) -> list[list[_Version]]:
    group = {one: [one] for one in versions}

    def join(a: _Version, b: _Version) -> None:
        if group[a] is not group[b]:
            group.update(dict.fromkeys(both := group[a] + group[b], both))

    by_subject = grouped((one.subject, one) for one in versions)
    for namesakes in by_subject.values():
        for a, b in combinations(namesakes[:30], 2):
            if group[a] is not group[b] and (
                _alike(a, b) or _continues(a, b) or _continues(b, a) or _rebased(a, b)
            ):
                join(a, b)
        # Beside a volume, the same thing at current prices adds only inflation.
        real = max((o for o in namesakes if not o.nominal), key=lambda o: o.span[1], default=None)
        for one in namesakes:
            if real and one.nominal and one.span[1] <= real.span[1]:
                join(real, one)
    # An industry may all but equal the total above it; each then has versions of its own.
    alone = {one for one in versions if len(group[one]) == 1}
    if alone and len({one.kind for one in versions}) > 1:
        for i, j in _equal_pairs(np.array([one.growth for one in versions])):
            a, b = versions[i], versions[j]
            if a.kind != b.kind and {a, b} & alone and _distance(a.growth, b.growth) < _EQUAL:
                join(a, b)
    for target in (one for one in versions if one.row["block"] == TARGET):
        for subject in {one.subject for one in group[target]}:
            for one in by_subject[subject]:
                join(target, one)
    groups = grouped((group[one][0], one) for one in versions)
    return [members for members in groups.values() if len(members) > 1]


def _continues(new: _Version, old: _Version) -> bool:
    """Whether `old` is an earlier piece: it stops sooner, and moves with `new` where they meet."""
    if new.kind != old.kind or new.nominal != old.nominal:
        return False
    if not old.span[0] <= new.span[0] <= old.span[1] < new.span[1]:
        return False
    a, b = overlap(new.values, old.values)
    if not len(a):
        return False
    if new.row["form"] not in ("level", "ytd"):
        return bool(np.abs(a - b).mean() < max(0.5 * a.std(), _ROUNDING))
    # New weights bend the ratio by a few per cent; another series moves it by more.
    return bool(min(a.min(), b.min()) > 0 and np.log(a / b).std() < 0.04)


def _rebased(a: _Version, b: _Version) -> bool:
    """Whether one level is a multiple of the other, however short."""
    if not a.row["form"] == b.row["form"] == "level" or a.nominal != b.nominal:
        return False
    x, y = overlap(a.values, b.values)
    return bool(len(x) > 2 and min(x.min(), y.min()) > 0 and np.log(x / y).std() < 0.002)


def _pieces(newest: _Version, group: Sequence[_Version]) -> list[_Version]:
    pieces = [newest]
    while newest.free and (
        older := [o for o in group if o.span[0] < pieces[-1].span[0] and _continues(pieces[-1], o)]
    ):
        pieces.append(min(older, key=lambda one: one.span[0]))
    return pieces


def _keep_one(group: Sequence[_Version], named: str | None) -> None:
    target = next((one for one in group if one.row["block"] == TARGET), None)
    lead = target or min(group, key=lambda one: (one.free, one.nominal))
    for one in group:
        one.pieces = _pieces(one, group)
    candidates = [one for one in group if one.nominal == lead.nominal and one.free]
    if target:
        # A namesake that does not say whether it is real may be at current prices.
        kin = [one for one in candidates if one is lead or _alike(one, lead)]
        candidates = [one for one in candidates if one in kin or _continues(one, lead)]
    if lead.name == named:
        candidates = [lead]
    elif not lead.free:
        # The table's own choice stands, until the publisher moves it to a new base.
        candidates = [one for one in candidates if lead in one.pieces] or [lead]
    best = _best(candidates, target)
    if best is not lead and (lead is target or not lead.free):
        why = msg("it is the published headline") if lead.free else msg("it is the newest base")
        best.settle("block", lead.row["block"], why)
    if len(best.pieces) > 1 and "recipe" not in best.row:
        recipe = Recipe("link", tuple(one.name for one in best.pieces))
        best.settle("recipe", str(recipe), msg("its pieces overlap and move together"))
    for one in group:
        if one is not best and (one.free or one is lead):
            if one in best.pieces:
                why = msg("it is an earlier piece of '{name}'", name=best.name)
            elif target:
                why = msg("it is another version of the target, '{name}'", name=best.name)
            else:
                why = msg("it is '{name}' in another form", name=best.name)
            one.settle("block", "", why)


def _best(candidates: Sequence[_Version], target: _Version | None) -> _Version:
    """The most up to date and complete; then one not much shorter than the longest; then by form.

    The headline is the growth on a year earlier that the office publishes, so a target must
    reproduce that where it is given, over nearly all its length: an adjusted level often does not.
    """
    latest = max(one.span[1] for one in candidates)
    # A gap in the last three years spoils the very rates that a nowcast starts from.
    since = latest - 36 // MONTHS_IN[candidates[0].found.frequency]
    current = [one for one in candidates if one.span[1] == latest]
    recent = {one: (one.values.index.asi8 > since).sum() for one in current}
    current = [one for one in current if recent[one] == max(recent.values())]
    length = {one: latest - one.pieces[-1].span[0] + 1 for one in current}
    if target:
        printed = (one for one in current if one.row["form"] in ("yoy", "yoy100"))
        own = target if target in current else current[0]
        headline = next((one for one in printed if one is own or _alike(one, own)), own)
        length = {
            one: periods
            for one, periods in length.items()
            if periods >= 0.9 * length[headline]
            and (one is headline or _distance(one.growth, headline.growth) < _EQUAL)
        }

    def rank(one: _Version) -> tuple[bool, int, bool, int]:
        form = (*_BY_INFORMATION, *UNITLESS).index(one.row["form"])
        return length[one] < 0.6 * max(length.values()), form, one.row["seasonal"], -length[one]

    return min(length, key=rank)
