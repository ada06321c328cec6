"""Join the pieces of a series, and give each series the shortest name that is its own."""

import re
from collections import Counter
from itertools import zip_longest
from pathlib import PurePath

import numpy as np

from nowcast_core.messages import Message, msg
from nowcast_core.reading import words
from nowcast_core.reading.findings import Found, grouped, listed, overlap
from nowcast_core.reading.layouts.tables import Piece

_PLAIN_SHEET = re.compile(
    r"(?:sheet|лист|аркуш|table|табл\w*|data|данные)?[\s\d._]*", re.IGNORECASE
)


def _sheet_name(piece: Piece) -> str:
    """The sheet's name, if it says something."""
    return "" if piece.sheet == piece.file or _PLAIN_SHEET.fullmatch(piece.sheet) else piece.sheet


def _subject(piece: Piece) -> str:
    """What a series without a heading of its own is called."""
    names = (*piece.title[:1], *piece.section, _sheet_name(piece), *piece.headings)
    names += (PurePath(piece.file).stem,)
    return next(filter(None, names), "series")


def _kind(piece: Piece) -> str:
    return "ytd" if piece.part.cumulative else piece.part.frequency


def _join(pieces: list[Piece], notes: list[Message]) -> list[Piece]:
    """Pieces from different tables are one series if called the same and nowhere at odds."""
    joined: list[Piece] = []
    places: dict[object, list[int]] = {}
    names = []
    for piece in pieces:
        title = "".join(piece.title[:1])
        title = re.sub(r"(?:19|20)\d\d", "", title) if piece.name else title
        section = [text for text in piece.section if not text.isdigit()]
        generic = not piece.title and (not piece.name or words.VALUE.fullmatch(piece.name))
        source = re.sub(r"\d", "", _subject(piece)) if generic else ""
        key = (piece.name, piece.headings, *section, title, source, _kind(piece))
        for place in places.setdefault(key, [])[-3:]:
            other = joined[place]
            a, b = other.part.values, piece.part.values
            in_a, in_b = overlap(a, b)
            if (other.table is not piece.table or not len(in_a)) and np.array_equal(in_a, in_b):
                both = other.part.notes + piece.part.notes
                part = other.part._replace(values=a.combine_first(b), notes=both)
                joined[place] = other._replace(part=part)
                names.append(piece.name or _subject(piece))
                break
        else:
            places[key].append(len(joined))
            joined.append(piece)
    if names:
        notes.append(
            msg(
                "Parts of one series stand in several tables, and were joined: {names}.",
                names=listed(tuple(dict.fromkeys(names)), 4),
            )
        )
    return joined


def _names(pieces: list[Piece]) -> list[str]:
    """Namesakes get what tells them apart: first within a sheet, and then among all."""
    names = [piece.name or _subject(piece) for piece in pieces]
    tags = [f" ({_kind(piece)})" if piece.minor else "" for piece in pieces]
    own = [
        *zip_longest(*(piece.headings for piece in pieces), fillvalue=""),
        *zip_longest(*(piece.section[:4] for piece in pieces), fillvalue=""),
    ]
    outer = [(_sheet_name(p), "".join(p.title[:1]), PurePath(p.file).stem, p.sheet) for p in pieces]
    for step, extras in enumerate((*own, *zip(*outer, strict=True), *own)):
        within = [(piece.file, piece.sheet) if step < len(own) else None for piece in pieces]
        groups = grouped(((names[i] + tags[i], within[i]), i) for i in range(len(pieces)))
        for group in groups.values():
            for index in group if len({extras[index] for index in group}) > 1 else ():
                if extras[index] and extras[index] not in names[index].split(" · "):
                    names[index] += f" · {extras[index]}"
    seen: Counter[str] = Counter()
    for index, tag in enumerate(tags):
        name = names[index] = names[index] + tag
        while seen[names[index]]:
            seen[name] += 1
            names[index] = f"{name} ({seen[name]})"
        seen[names[index]] += 1
    return names


def _describes(heading: str, times: Counter[str]) -> bool:
    """Whether the heading beside a code is its description, not a unit or a group's name."""
    unit = len(heading) < 30 and words.UNIT.search(heading)
    return " " in heading and len(heading) > 12 and times[heading] == 1 and not unit


def _as_released(piece: Piece) -> Piece:
    if piece.former == piece.name:
        return piece
    headings = tuple(piece.name if text == piece.former else text for text in piece.headings)
    return piece._replace(name=piece.former, headings=() if headings == (piece.name,) else headings)


def name_series(pieces: list[Piece], notes: list[Message]) -> list[Found]:
    pieces = _join(pieces, notes)
    times = Counter(piece.headings[0] for piece in pieces if piece.headings and not piece.minor)
    found = []
    names = formers = _names(pieces)
    if any(piece.former != piece.name for piece in pieces):
        formers = _names([*map(_as_released, pieces)])
    for piece, name, former in zip(pieces, names, formers, strict=True):
        label = name
        if words.VALUE.fullmatch(name):
            label = _subject(piece)
        elif " " not in name and piece.headings and _describes(piece.headings[0], times):
            label = piece.headings[0]
        own = (piece.name, *piece.headings)
        place = (_sheet_name(piece), PurePath(piece.file).stem)
        found.append(
            Found(
                name=name,
                label=label,
                frequency=piece.part.frequency,
                values=piece.part.values.rename(name),
                words=tuple(filter(None, own + piece.section[::-1] + piece.title + place)),
                headings=tuple(filter(None, own)),
                cumulative=piece.part.cumulative,
                minor=piece.minor,
                code=piece.code,
                file=piece.file,
                sheet=piece.sheet,
                notes=tuple(piece.part.notes),
                aliases=() if former == name else (former,),
                vintages=piece.part.vintages,
            )
        )
    return found
