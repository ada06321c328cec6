"""What commands put out: a `Table` as text, and files that never harm an input or an old copy."""

import os
from collections.abc import Iterable, Sequence
from pathlib import Path

from nowcast_core.messages import InputError, msg
from nowcast_ui.charts import Table


def print_table(table: Table) -> None:
    """The title, the aligned cells and the note, after a blank line."""
    columns = range(len(table.columns))
    cells = [table.columns, *([table.text(r, c) for c in columns] for r in range(len(table.rows)))]
    widths = [max(len(row[c]) for row in cells) for c in columns]
    print(f"\n{table.title}")
    for first, *rest in cells:
        print("  ".join([first.ljust(widths[0]), *map(str.rjust, rest, widths[1:])]).rstrip())
    if table.note:
        print(table.note)


def check_output(path: Path, endings: Sequence[str], inputs: Iterable[Path | None]) -> None:
    """Refuse before the work is done, and not after."""
    if path.suffix.lower() not in endings:
        raise InputError(
            msg("Give {file} the ending {all}.", file=str(path), all=" / ".join(endings))
        )
    if not path.parent.is_dir():
        raise InputError(msg("There is no folder {path}. Create it first.", path=str(path.parent)))
    if path.exists() and any(one and one.exists() and path.samefile(one) for one in inputs):
        raise InputError(
            msg("{file} is one of the inputs. Give the output another name.", file=str(path))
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
            msg(
                "{file} cannot be written: {reason}. Close it if it is open, or choose another "
                "place.",
                file=str(path),
                reason=error.strerror,
            )
        ) from None
