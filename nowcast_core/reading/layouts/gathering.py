"""The sheets of several files, put together: which hold series, and which describe them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from nowcast_core.messages import InputError, Message, msg
from nowcast_core.reading import findings
from nowcast_core.reading.cells import Sheet
from nowcast_core.reading.findings import File, Found, Options, Question, Reading, SheetReport
from nowcast_core.reading.formats.files import Source, open_sheets
from nowcast_core.reading.layouts import keys
from nowcast_core.reading.layouts.naming import name_series
from nowcast_core.reading.layouts.tables import Piece, check_limits, read_sheet, report
from nowcast_core.reading.layouts.vintages import fold_vintages

_TABLE_COLUMNS = {"block", "form", "seasonal", "delay"}


@dataclass
class _Result:
    """What one sheet gave. The sheet itself is kept only if it may describe series."""

    report: SheetReport
    pieces: list[Piece]
    notes: list[Message]
    sheet: Sheet | None = None
    is_table: bool = False
    left_out: Sequence[Piece] = ()


def gather(files: Source | Sequence[Source], options: Options, strict: bool) -> Reading:
    sources: Any = files if isinstance(files, list | tuple) and type(files) is not File else [files]
    if not sources:
        raise InputError("Name at least one file.")
    wanted = {name.strip().casefold(): name for name in options.sheets}
    results: list[_Result] = []
    notes: list[Message] = []
    names = []
    for source in sources:
        sheets, file_notes = open_sheets(
            source, list(wanted), options.encoding, None if options.ranges else check_limits
        )
        names += [sheet.name for sheet in sheets if sheet.name != sheet.file]
        if wanted:
            sheets = [s for s in sheets if s.name == s.file or s.name.strip().casefold() in wanted]
        notes += file_notes
        for result in _read_file([*map(keys.as_series_table, sheets)], options, strict):
            results.append(result)
            findings.limit_series(sum(len(one.pieces) for one in results), result.report.file)
    for name in wanted.keys() - {name.strip().casefold() for name in names} if names else ():
        raise InputError(
            "There is no sheet '{name}'. Choose from: {all}.",
            name=wanted[name],
            all=findings.listed(names, 20),
        )
    key = _take_keys(results)
    notes += [note for result in results for note in result.notes]
    series = name_series([piece for result in results for piece in result.pieces], notes)
    series = [keys.with_key(one, key) for one in fold_vintages(series, notes)]
    series = keys.with_toolbox(series, [result.sheet for result in results if result.sheet])
    hidden = name_series([piece for result in results for piece in result.left_out], [])
    both = {one.name for one in hidden} & {one.name for one in series}
    # When a hidden namesake was read too, each was told apart by its sheet.
    series = [
        replace(s, aliases=(*s.aliases, _by_sheet(s))) if s.name in both else s for s in series
    ]
    return Reading(
        series=tuple(series),
        hidden=tuple(replace(s, name=_by_sheet(s)) if s.name in both else s for s in hidden),
        sheets=tuple(result.report for result in results),
        notes=tuple(notes),
        sheet_names=tuple(dict.fromkeys(names)),
        series_table=next((result.sheet for result in reversed(results) if result.is_table), None),
    )


def _read_file(sheets: list[Sheet], options: Options, strict: bool) -> Iterator[_Result]:
    """A hidden sheet's figures are left out, unless it was asked for or the others have none."""
    asked = {ranges.sheet for ranges in options.ranges}
    shown = [s for s in sheets if not s.hidden or options.sheets or s.name in asked]
    results = {}
    for sheet in shown:
        results[sheet] = _read_sheet(sheet, options, strict)
        findings.limit_series(sum(len(one.pieces) for one in results.values()), sheet.file)
    enough = any(result.pieces for result in results.values())
    for sheet in sheets:
        if sheet in results or not enough:
            yield results.get(sheet) or _read_sheet(sheet, options, strict)
        else:
            yield _hidden(sheet)


def _read_sheet(sheet: Sheet, options: Options, strict: bool) -> _Result:
    try:
        pieces, account, notes = read_sheet(sheet, options)
    except InputError as error:
        if strict or isinstance(error, Question):
            raise
        pieces, account, notes = [], report(sheet, [], []), [error.message]
    if not pieces and len(_TABLE_COLUMNS & {*sheet.header_with("series")[1]}) > 1:
        return _Result(report(sheet, [msg("The series table.")], []), [], notes, sheet, True)
    describes = keys.may_describe(sheet) or keys.is_toolbox(sheet) or sheet.kind.size < 100
    notes = [sheet.flaw, *notes] if sheet.flaw else notes
    return _Result(account, pieces, notes, sheet if describes else None)


def _hidden(sheet: Sheet) -> _Result:
    result = _read_sheet(sheet, Options(day_first=True, decimal=".", fiscal_start=1), False)
    if not result.pieces:
        return replace(result, notes=[])
    note = msg(
        "{place} is hidden, and was left out. To read it, unhide it or choose it by name.",
        place=sheet.place,
    )
    account = replace(result.report, tables=(), skipped=(note,))
    return _Result(account, [], [note], left_out=result.pieces)


def _by_sheet(one: Found) -> str:
    return f"{one.name} · {one.sheet}"


def _take_keys(results: list[_Result]) -> keys.Key:
    """What the keys among the sheets say. Their own dates and numbers are no series."""
    key: keys.Key = {}
    for result in results if len(results) > 1 else ():
        if result.is_table or not result.sheet or not keys.may_describe(result.sheet):
            continue
        names = {p.name for other in results if other is not result for p in other.pieces}
        # A sheet with the same names over figures of its own is data.
        if any(p.name in names or p.table.across for p in result.pieces):
            continue
        if told := keys.read_key(result.sheet, names):
            key |= told
            account = msg("A key that labels {count} series.", count=len(told))
            result.report, result.pieces, result.notes = report(result.sheet, [account], []), [], []
    return key
