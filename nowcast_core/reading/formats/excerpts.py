"""Small workbooks cut from the XML of a large one, to refuse it before it is parsed."""

import io
import re
import zipfile
from collections.abc import Iterator

from nowcast_core.reading.findings import MAX_SERIES, MEGABYTE
from nowcast_core.reading.formats.sheet_xml import sheet_parts

_LARGE, _SAMPLE, _EDGE = 8 * MEGABYTE, MEGABYTE, 600
_HEAD = 12
_ROW_NUMBER = re.compile(rb' r="([A-Z]*)\d+"')


def excerpts(content: bytes) -> Iterator[bytes]:
    """Of the largest sheet: rows spread over all of it, and the left edge of its first rows."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        sheets = sheet_parts(archive)
        large = max(sheets, key=lambda part: part.file_size, default=None)
        if large is None or large.file_size < _LARGE:
            return
        spread: list[bytes] = []
        edge: list[bytes] = []
        step, count, rest = 1 + large.file_size // _SAMPLE, 0, b""
        with archive.open(large) as stream:
            while len(rest) < _LARGE and (chunk := stream.read(MEGABYTE)):
                *rows, rest = (rest + chunk).split(b"</row>")
                spread += [r for n, r in enumerate(rows, count) if n < _HEAD or n % step == 0]
                edge += map(_left_edge, rows[: max(2 * MAX_SERIES - count, 0)])
                count += len(rows)
        wide = count > MAX_SERIES and large.file_size > _EDGE * count
        for rows in (spread, edge)[: 1 + wide] if count else ():
            # Numbered anew, the rows leave no gaps to unpack.
            xml = b"".join(
                _ROW_NUMBER.sub(b' r="\\g<1>%d"' % number, row) + b"</row>"
                for number, row in enumerate(rows, 1)
            )
            small = io.BytesIO()
            with zipfile.ZipFile(small, "w") as copy:
                for part in archive.infolist():
                    if part is large:
                        copy.writestr(part.filename, xml + b"</sheetData></worksheet>")
                    elif part in sheets:
                        copy.writestr(part.filename, "<worksheet><sheetData/></worksheet>")
                    else:
                        copy.writestr(part.filename, archive.read(part))
            yield small.getvalue()


def _left_edge(row: bytes) -> bytes:
    end = row.find(b"</c>", row.rfind(b"<row") + _EDGE)
    return row if end < 0 else row[: end + len(b"</c>")]
