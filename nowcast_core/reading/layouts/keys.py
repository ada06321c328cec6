"""Sheets that describe the series of other sheets: a key to their codes, or a model's settings."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from nowcast_core.data.series import TARGET
from nowcast_core.reading import words
from nowcast_core.reading.cells import NUMBER, TEXT, Sheet
from nowcast_core.reading.findings import MAX_SERIES, Found

Key = dict[str, tuple[str, ...]]
"""For each code, its label and then what else is said of it."""

_NAME = re.compile(r"label|descr|meaning|title|name|назв|наимен|описан|показател", re.I)
_DETAIL = re.compile(r"unit|adj|season|measure|един|ед\.|одиниц|сезон|单位", re.I)
_TOOLBOX_CODES = {0: 1, 1: 5, 2: 2, 3: 5, 4: 5}
"""The ECB toolbox's transformations as FRED-MD's: none, growth, difference, and other growth."""
_FED_FORMS = {"lin": "asis", "chg": "rate", "ch1": "rate"}
"""The New York Fed's other transformations (pch, pca, pc1, log) are taken of a level."""


def may_describe(sheet: Sheet) -> bool:
    """Whether a sheet is of a key's size, with two columns of text."""
    height, width = sheet.kind.shape
    return height <= 2 * MAX_SERIES and width <= 50 and ((sheet.kind == TEXT).sum(0) > 1).sum() > 1


def read_key(sheet: Sheet, names: Collection[str]) -> Key:
    """What a sheet says of the series, if most of one of its columns is their names, each once."""
    texts = sheet.kind == TEXT
    columns = np.flatnonzero(texts.sum(axis=0) > 1).tolist()
    for column in columns:
        filled = np.flatnonzero(texts[:, column]).tolist()
        rows = [row for row in filled if sheet.label(row, column) in names]
        codes = [sheet.label(row, column) for row in rows]
        if len(set(codes)) == len(codes) >= max(2, min(len(filled), len(names)) / 2):
            headings = {c: sheet.label(rows[0] - 1, c) if rows[0] else "" for c in columns}
            lines = {c: [sheet.label(row, c) for row in rows] for c in columns if c != column}
            if (label := _label_column(lines, headings, codes)) is not None:
                told = [label, *(c for c in lines if c != label and _DETAIL.search(headings[c]))]
                return {code: tuple(lines[c][i] for c in told) for i, code in enumerate(codes)}
    return {}


def _label_column(
    lines: dict[int, list[str]], headings: dict[int, str], codes: list[str]
) -> int | None:
    """The first column of different phrases, one headed as names before the others."""

    def describes(column: int) -> bool:
        line = [text for text in lines[column] if not text.startswith(("http", "www."))]
        poor = words.QUALIFIER.fullmatch(headings[column]) or words.CODE.fullmatch(headings[column])
        longer = sum(map(len, line)) > sum(map(len, codes)) or _NAME.search(headings[column])
        return bool(len(set(line)) > 0.7 * len(codes) and longer and not poor)

    fitting = filter(describes, lines)
    return min(fitting, key=lambda column: not _NAME.search(headings[column]), default=None)


def with_key(one: Found, key: Key) -> Found:
    if not (told := tuple(filter(None, key.get("".join(one.headings[:1]), ())))):
        return one
    label = one.name.replace(one.headings[0], told[0], 1)
    own = one.headings + told
    return replace(one, label=label, headings=own, words=own + one.words[len(one.headings) :])


def is_toolbox(sheet: Sheet) -> bool:
    """Whether a sheet belongs to the input of the ECB's Nowcasting Toolbox."""
    tall = sheet.kind.size > 0 and len(sheet.kind) > 4
    return tall and [sheet.label(row, 0).lower() for row in (0, 1)] == ["transfo", "groups"]


def with_toolbox(series: Sequence[Found], sheets: Sequence[Sheet]) -> list[Found]:
    """Rows 1 to 4 hold each series' transformation, group, name and full name.

    The sheet Groups names the groups, and the target is the last column of the sheet Quarterly.
    """
    lists = [sheet for sheet in sheets if sheet.name.lower() == "groups" and sheet.kind.size]
    groups = [s.label(*cell) for s in lists[:1] for cell in np.argwhere(s.kind).tolist()]
    changes = {}
    for sheet in filter(is_toolbox, sheets):
        columns = np.flatnonzero(sheet.kind[0] == NUMBER).tolist()
        for column in columns:
            transform, group = np.nan_to_num(sheet.number[:2, column]).astype(int).tolist()
            block = groups[group - 1] if 0 < group <= len(groups) else ""
            code = _TOOLBOX_CODES.get(transform)
            if sheet.name.lower() == "quarterly" and column == columns[-1]:
                # A target that is left as it is, is growth already; its values tell which.
                block, code = TARGET, code if transform else None
            label = sheet.label(3, column) if sheet.kind[3, column] == TEXT else ""
            changes[sheet.file, sheet.name, sheet.label(2, column)] = label, code, block

    def described(one: Found) -> Found:
        for key in ((one.file, one.sheet, heading) for heading in one.headings):
            if key in changes:
                label, code, block = changes[key]
                return replace(one, label=label or one.label, code=code, block=block)
        return one

    return list(map(described, series))


def as_series_table(sheet: Sheet) -> Sheet:
    """The sheet itself, unless it is the specification of the New York Fed's nowcasting code.

    A series goes into the last block that it loads on, since the first is the global one, and is
    left out if its Model is 0. A quarterly one that is used as it is may be the target's growth,
    so its form is left to be inferred.
    """
    top, header = sheet.header_with("seriesid")
    if "transformation" not in header:
        return sheet
    rows = [["series", "label", "frequency", "block", "form"]]
    for line in range(top + 1, len(sheet.kind)):
        cells = {name: sheet.label(line, column) for column, name in enumerate(header)}
        blocks = [name for name in header if name.startswith("block") and cells[name] == "1"]
        block = re.sub(r"^block\d*\W+", "", blocks[-1]) if blocks else "global"
        frequency, how = cells.get("frequency", ""), cells["transformation"].lower()
        is_open = not how or (how, frequency.lower()) == ("lin", "q")
        form = "" if is_open else _FED_FORMS.get(how, "level")
        used = cells.get("model") != "0"
        row = [cells["seriesid"], cells.get("seriesname", ""), frequency, block * used, form]
        rows.append(row if row[0] else [])
    return Sheet(sheet.file, sheet.name, [[]] * top + rows)
