"""A table's title, and which of its columns make one series under what name."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import islice
from typing import NamedTuple

from nowcast_core.reading import words
from nowcast_core.reading.cells import NUMBER, Sheet
from nowcast_core.reading.dates import Stamp, parse_stamp
from nowcast_core.reading.findings import grouped
from nowcast_core.reading.layouts.axes import Line, filled_down
from nowcast_core.reading.layouts.frames import Frame

_YEARS = re.compile(r"(?:\b(?:в|за|у|in|for) )?\d{4} ?[-–—] ?\d{4}(?: ?(?:гг|рр|год\w*)\.?)?")
_LOWERED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹", "0123456789")
_TRANSFORMS = {str(code): code for code in range(1, 8)}
MEASURES = re.compile(
    r"%|\b(?:var\b|change|growth|[ymq][o/-]?[ymq]\b|темп|прирост|index|индекс)", re.I
)


class Group(NamedTuple):
    """Some of a frame's rows, or of its columns, by their places in it."""

    places: list[int]
    name: str = ""
    headings: tuple[str, ...] = ()
    section: tuple[str, ...] = ()
    code: int | None = None
    former: str = ""
    """Its name in Nowcast's first release, if that was another."""


def is_foreign(texts: Iterable[str]) -> bool:
    """Whether most letters are neither Latin nor Cyrillic, as in one column of a table in three."""
    letters = re.findall(r"[^\W\d_]", " ".join(islice(texts, 20)))
    return 2 * sum(letter > "\u052f" for letter in letters) > len(letters)


def title_of(sheet: Sheet, frame: Frame) -> list[str]:
    """The lines above a table, the likeliest name first, without their spans of years."""
    lines = []
    left = min(frame.period_columns + frame.labels + frame.columns)
    for row in frame.titles:
        columns = sheet.filled(row)
        if not words.NOTE.match(sheet.text(row, columns[0])):
            # Tables side by side each have their own title.
            columns = [c for c in columns if left <= c <= frame.columns[-1]] or columns
            cells = [sheet.label(row, column) for column in columns[:4]]
            named = len(cells) == 2 and bool(words.TITLE.fullmatch(cells[0]))
            text = " ".join(_YEARS.sub(" ", " ".join(cells[named:])).split()).strip(" ,")
            aside = bool(words.ASIDE.fullmatch(text))
            lines.append(((not named, aside, len(cells) > 1, len(text) < 8), text))
    lines.sort(key=lambda line: line[0])
    return [text for _, text in lines if text and not parse_stamp(text)]


def repeated_share(stamps: Line) -> float:
    """The share of the periods that have come before."""
    dated = len(stamps) - stamps.count(None)
    return 1 - len({stamp[:4] for stamp in set(stamps) if stamp}) / dated if dated else 0


def distinct_texts(texts: Sequence[str]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(text for text in texts if text))


def column_groups(sheet: Sheet, frame: Frame) -> list[Group]:
    """The series by the header rows, in which a heading may hold for the blank cells after it."""
    texts = {}
    for row in frame.header:
        cells = sheet.merged_into(row, frame.columns)
        line = [sheet.label(*cell) for cell in cells]
        unmerged = cells == [(row, column) for column in frame.columns]
        spans = unmerged and row != frame.header[-1] and 2 * sum(map(bool, line)) <= len(line)
        texts[row] = filled_down(line) if spans else line
    return _period_groups(frame, texts) if frame.across else _named_columns(sheet, frame, texts)


def flat_label(sheet: Sheet, row: int, column: int) -> str:
    """A label with its raised footnote numbers brought down into the line."""
    text = sheet.text(row, column)
    lowered = text.translate(_LOWERED)
    return sheet.label(row, column) if lowered == text else words.without_marks(lowered)


def _named_columns(sheet: Sheet, frame: Frame, texts: dict[int, list[str]]) -> list[Group]:
    """One series a column, named by the header row that tells most of them apart."""
    corner = {row: sheet.label(row, frame.period_columns[0]) for row in texts}
    codes = next((row for row in texts if words.TRANSFORM.fullmatch(corner[row])), None)
    numeric = {row for row in texts if (sheet.kind[row, frame.columns] == NUMBER).mean() > 0.5}
    rows = [r for r in texts if r not in numeric and not words.ATTRIBUTE.fullmatch(corner[r])]
    rows = rows or list(texts)[:1]

    def rank(row: int) -> tuple[bool, int, int, bool, bool]:
        own = [text for column in frame.columns if (text := sheet.label(row, column))]
        dated = bool(words.PERIOD.fullmatch(corner[row]))
        poor = words.QUALIFIER.fullmatch(corner[row]) or words.FACT.fullmatch(corner[row])
        return not corner[row].endswith(":"), len(set(own)), len(own), dated, not poor

    rows.sort(key=rank, reverse=True)
    first = rows[0] if rows else 0
    if rows and is_foreign(texts[first]):
        twins = [r for r in rows if rank(r)[:3] == rank(first)[:3] and not is_foreign(texts[r])]
        rows = [*dict.fromkeys([r for r in twins if not "".join(texts[r]).isupper()] + rows)]
    # Where no one row names every column, a name is spread over the rows.
    spread = any(
        not texts[rows[0]][place] and text for row in rows for place, text in enumerate(texts[row])
    )
    groups = []
    for place, column in enumerate(frame.columns):
        own = distinct_texts([texts[row][place] for row in (sorted(rows) if spread else rows)])
        name, headings = (" ".join(own), ()) if spread or not own else (own[0], own[1:])
        former = flat_label(sheet, first, column) if rows and not spread else ""
        code = _TRANSFORMS.get(texts[codes][place]) if codes is not None else None
        if name or (sheet.kind[frame.rows, column] == NUMBER).any():
            groups.append(Group([place], name, headings, (), code, former))
    return _after_their_subjects(groups)


def _after_their_subjects(groups: list[Group]) -> list[Group]:
    """A heading such as '% change' that stands after each of several columns is named for it."""
    times = Counter((group.name, group.headings) for group in groups)
    named, subject = [], ""
    for group in groups:
        if times[group.name, group.headings] == 1:
            subject = group.name
        elif subject and MEASURES.search(group.name):
            own = (group.name, *group.headings)
            group = group._replace(name=f"{subject}, {group.name}", headings=own)
        named.append(group)
    return named


def comparison(stamp: Stamp | None) -> str:
    """A period's remark, such as 'as % of May 2021', in words that are the same for all periods."""
    if not stamp or not stamp.remark:
        return ""
    text = re.sub(
        r"^\W*(?:[ву] )?\W*(?:процентах )?(?:к|до|to|of|on|over|vs)\b\.?", "", stamp.remark
    )
    base = parse_stamp(text)
    if base and base.year and stamp.year:
        months = (stamp.year - base.year) * 12 + stamp.month - base.month
        if months in (12, stamp.span) and base.span == stamp.span:
            return "y/y" if months == 12 else "q/q" if months == 3 else "m/m"
    kept = [word for word in re.findall(r"[^\W\d_]+|%", stamp.remark) if word not in words.MONTHS]
    return " ".join(kept) if "%" in kept or len(kept) > 2 else ""


def _period_groups(frame: Frame, texts: dict[int, list[str]]) -> list[Group]:
    """Columns under periods make one series, unless the periods repeat under other headings."""
    keys = []
    for place, stamp in enumerate(frame.across):
        own = [
            line[place] for row, line in texts.items() if not (stamp and row in frame.period_rows)
        ]
        plain = [t for t in own if not (stamp and (words.PERIOD.fullmatch(t) or t.isdigit()))]
        keys.append(distinct_texts([*reversed(plain), comparison(stamp)]))
    dated = [place for place, stamp in enumerate(frame.across) if stamp]
    groups = [
        Group([p], " ".join(keys[p])) for p, s in enumerate(frame.across) if not s and keys[p]
    ]
    compared = {bool(re.search("[/%]", comparison(frame.across[place]))) for place in dated}
    repeats = repeated_share(frame.across)
    if repeats > 0.1 or len(compared) > 1 or (repeats and any(compared)):
        alike = grouped((keys[place], place) for place in dated)
        return [Group(places, "", key) for key, places in alike.items()] + groups
    shared = Counter(key for place in dated for key in keys[place])
    return [Group(dated, "", tuple(k for k, n in shared.items() if 2 * n > len(dated))), *groups]
