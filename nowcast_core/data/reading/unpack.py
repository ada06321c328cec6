"""Turn the workbook on standard input into JSON lines. `workbook.py` runs this as a script.

A damaged workbook can make calamine abort or ask for gigabytes, and that must not end the server.
"""

import datetime
import io
import json
import sys
from contextlib import suppress
from functools import cache
from typing import Any

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum

TOO_LARGE, LOCKED = 3, 4
_MEMORY = 380 * 1024 * 1024
_DAY_ZERO = datetime.datetime(1899, 12, 30)
_FIRST_REAL_DATE = 3000
"""A number below this that is shown as a date (before March 1908) is taken as a number."""


def _serial(cell: datetime.date) -> float:
    if not isinstance(cell, datetime.datetime):
        cell = datetime.datetime.combine(cell, datetime.time())
    days = (cell.replace(tzinfo=None) - _DAY_ZERO) / datetime.timedelta(days=1)
    # Excel counts a 29 February 1900.
    return round(days - (0 < days < 61), 8)


def unpack(content: bytes, cells_left: int, wanted: list[str]) -> int:
    @cache
    def unformatted(name: str) -> list[list[Any]]:
        """The sheet without its styles, in which a number shown as a time keeps its value."""
        bare = io.BytesIO(content.replace(b"xl/styles.xml", b"xl/styles.off"))
        return CalamineWorkbook.from_filelike(bare).get_sheet_by_name(name).to_python(False)

    def plain(cell: Any, name: str, row: int, column: int) -> Any:
        if isinstance(cell, bool):
            return str(cell).upper()
        number = _serial(cell) if isinstance(cell, datetime.date) else cell
        if type(cell) is not datetime.date or number < 2 * _FIRST_REAL_DATE:
            stored = unformatted(name)[row][column] if b"xl/styles.xml" in content[-65536:] else 0
            number = stored if isinstance(stored, float) else number
        if isinstance(cell, datetime.date) and not 0 <= number < _FIRST_REAL_DATE:
            return {"number": number, "day": cell.toordinal()}
        return number if isinstance(number, int | float) else str(cell)

    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    for about in book.sheets_metadata:
        name = about.name
        skipped = wanted and name.strip().casefold() not in wanted
        sheet = (
            None
            if skipped or about.typ != SheetTypeEnum.WorkSheet
            else book.get_sheet_by_name(name)
        )
        merged = [[*a, *b] for a, b in (sheet.merged_cell_ranges or [])] if sheet else []
        print(json.dumps({"sheet": name, "merged": merged}))
        if sheet is None or sheet.start is None or sheet.end is None:
            continue
        cells_left -= (sheet.end[0] + 1) * (sheet.end[1] + 1)
        if cells_left < 0:
            return TOO_LARGE
        for index, row in enumerate(sheet.iter_rows()):
            cells = [
                cell if type(cell) in (float, str, int) else plain(cell, name, index, column)
                for column, cell in enumerate([""] * sheet.start[1] + row)
            ]
            print(json.dumps(cells))
    return 0


if __name__ == "__main__":
    if sys.platform != "win32":
        import resource

        with suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            resource.setrlimit(resource.RLIMIT_DATA, (_MEMORY, _MEMORY))
    try:
        sys.exit(unpack(sys.stdin.buffer.read(), int(sys.argv[1]), json.loads(sys.argv[2])))
    except PasswordError:
        sys.exit(LOCKED)
