"""Print the series found in spreadsheets, as CSV."""

import csv
import sys
from functools import cache
from pathlib import Path
from typing import Annotated

import typer

from nowcast_core.data.periods import last_months, period_label
from nowcast_core.reading import read
from nowcast_core.reading.load import assemble, own_rows, versions_note
from nowcast_core.reading.meaning import warning_signs
from nowcast_core.reading.series_table import inert, write_table
from nowcast_ui.cli.common import FileOptions, warn, with_options


@with_options
def command(
    given: FileOptions,
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="CSV or Excel files.")],
    table: Annotated[
        bool,
        typer.Option("--table", help="Print the inferred series table, to edit for --series."),
    ] = False,
) -> None:
    """Print each value as published, as series,frequency,period,value."""
    reading = read(files, given.options())
    proposal = assemble(reading.series, own_rows(reading) if table else ())
    data = proposal.data
    flagged = (flag for flags in warning_signs.flags(data).values() for flag in flags)
    own = (note for one in reading.series for note in one.notes)
    warn([*reading.notes, *own, *data.notes, *flagged])
    if table:
        warn([versions_note(list(proposal.versions))] if proposal.versions else [])
        warn(doubt.text for doubt in data.doubts)
        sys.stdout.write(write_table(data.table))
        return
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(["series", "frequency", "period", "value"])
    label = cache(period_label)
    for one in reading.series:
        periods = (label(month, one.frequency) for month in last_months(one.values.index).tolist())
        pairs = zip(periods, one.values.tolist(), strict=True)
        name = inert(one.name)
        writer.writerows((name, one.frequency, *pair) for pair in pairs)
