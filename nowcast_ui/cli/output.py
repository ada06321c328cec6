"""How commands hand over their results: as a text table, as JSON or as a file."""

import json
import os
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from nowcast_core.messages import InputError

if TYPE_CHECKING:
    from nowcast_ui.drawing.charts import Table
    from nowcast_ui.drawing.slide import Workbook

Text = Iterable["str | Table"]


@dataclass(frozen=True)
class Result:
    """What a command found: what `--json` prints, and the lines and tables printed otherwise."""

    json: object
    """Or, where that is costly, a function that makes it."""
    text: Text


@dataclass(frozen=True)
class ExcelResult(Result):
    """With the workbook that `--output` writes, and the lines that say what it is about."""

    sheets: "Callable[[], Workbook]"
    about: Sequence[str] = ()


def hand_over(result: Result, json: bool, output: Path | None = None) -> None:
    if output and isinstance(result, ExcelResult):
        from nowcast_ui.exports.excel import workbook

        write_file(output, workbook(result.sheets(), result.about))
    if json:
        _print_json(result.json() if callable(result.json) else result.json)
    else:
        for part in result.text:
            print(part if isinstance(part, str) else _as_text(part))


def _as_text(table: "Table") -> str:
    """In plain columns that no terminal's width cuts short."""
    rows = [table.columns]
    rows += [[table.text(r, c) for c in range(len(table.columns))] for r in range(len(table.rows))]
    columns = []
    for heading, *cells in zip(*rows, strict=True):
        width = max(map(len, (heading, *cells)))
        pad = str.ljust if any(map(str.isalpha, "".join(cells))) else str.rjust
        columns.append([pad(cell, width) for cell in (heading, *cells)])
    lines = ["  ".join(row).rstrip() for row in zip(*columns, strict=True)]
    return "\n".join(["", *filter(None, [table.title, *lines, table.note])])


def _print_json(result: object) -> None:
    """What is not a finite number becomes null."""
    print(json.dumps(json.loads(json.dumps(result), parse_constant=lambda _: None), indent=2))


def check_output(
    path: Path | None, inputs: Iterable[Path | None], endings: Iterable[str] = (".xlsx",)
) -> None:
    """Refuse before the work is done, and not after."""
    if path is None:
        return
    if path.suffix.lower() not in endings:
        raise InputError(
            "Give {file} the ending {endings}.", file=str(path), endings=" or ".join(endings)
        )
    if not path.parent.is_dir():
        raise InputError("There is no folder {path}. Create it first.", path=str(path.parent))
    if path.exists() and any(one and one.exists() and path.samefile(one) for one in inputs):
        raise InputError(
            "{file} is one of the inputs. Give the report another name.", file=str(path)
        )


def write_file(path: Path, content: bytes) -> None:
    """An earlier file stays whole if this one cannot be written."""
    draft = path.with_name(f".nowcast-{os.getpid()}.tmp")
    try:
        draft.write_bytes(content)
        draft.replace(path)
    except OSError as error:
        draft.unlink(missing_ok=True)
        raise InputError(
            "{file} cannot be written: {reason}. Close it if it is open, or choose another place.",
            file=str(path),
            reason=error.strerror,
        ) from None
