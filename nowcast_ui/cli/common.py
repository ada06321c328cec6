"""What the commands share: INPUT and its loading, typed figures, notes, progress, workbooks."""

import inspect
import math
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from nowcast_core.data.dataset import Dataset
from nowcast_core.messages import InputError, Message
from nowcast_core.progress import Progress, silent
from nowcast_core.specification import Growth, Specification
from nowcast_ui import resources
from nowcast_ui.cli.output import write_file

if TYPE_CHECKING:
    from nowcast_core.reading import Options
    from nowcast_ui.drawing.slide import Workbook

_SPECIFICATION_FLAGS = ("model", "target", "growth", "ahead", "country")
_remarks: list[Message] = []

Files = Annotated[
    list[Path] | None,
    typer.Argument(metavar="FILE...", help="CSV or Excel files with the data.", show_default=False),
]
SeriesFile = Annotated[
    Path | None,
    typer.Option("--series", metavar="CSV", help="The series table. Inferred if left out."),
]
Demo = Annotated[
    Literal["us", "brazil"] | None, typer.Option("--demo", help="Use demo data instead of files.")
]
SpecFile = Annotated[Path | None, typer.Option("--spec", metavar="TOML", help="A specification.")]
Model = Annotated[str | None, typer.Option("--model", metavar="NAME", help="The model to use.")]
Target = Annotated[
    str | None, typer.Option("--target", metavar="SERIES", help="The series to forecast.")
]
GrowthShown = Annotated[Growth | None, typer.Option("--growth", help="The growth rate to show.")]
Ahead = Annotated[
    int | None,
    typer.Option("--ahead", metavar="N", help="Periods to forecast past the origin's own (2)."),
]
Country = Annotated[
    str | None,
    typer.Option("--country", metavar="CODE", help="Whose working days and holidays, such as KZ."),
]
AsOf = Annotated[
    str | None,
    typer.Option("--as-of", metavar="YYYY-MM", help="Use only what was known in this month."),
]
First = Annotated[str | None, typer.Option("--from", metavar="YYYY-MM", help="The first origin.")]
Last = Annotated[str | None, typer.Option("--to", metavar="YYYY-MM", help="The last origin.")]
Json = Annotated[bool, typer.Option("--json", help="Print JSON instead of a table.")]
Sheets = Annotated[
    list[str] | None, typer.Option("--sheet", metavar="NAME", help="A sheet to read. May repeat.")
]
DayFirst = Annotated[
    bool | None,
    typer.Option("--day-first/--month-first", help="How to read a date such as 01/02/2020."),
]
Decimal = Annotated[
    Literal["point", "comma"] | None, typer.Option("--decimal", help="The files' decimal mark.")
]
FiscalStart = Annotated[
    int | None,
    typer.Option(
        "--fiscal-start", metavar="MONTH", min=1, max=12, help="A fiscal year's first month, 1-12."
    ),
]
Dash = Annotated[
    Literal["zero", "missing"] | None, typer.Option("--dash", help="What a dash in a cell means.")
]
Encoding = Annotated[
    str | None, typer.Option("--encoding", metavar="NAME", help="A CSV file's, such as cp1251.")
]


@dataclass(frozen=True, kw_only=True)
class FileOptions:
    """The answers to what a file leaves open."""

    sheet: Sheets = None
    day_first: DayFirst = None
    decimal: Decimal = None
    encoding: Encoding = None
    fiscal_start: FiscalStart = None
    dash: Dash = None

    def options(self) -> "Options":
        from nowcast_core.reading import Options

        marks: dict[str | None, Literal[".", ","]] = {"point": ".", "comma": ","}
        return Options(
            sheets=tuple(self.sheet or ()),
            day_first=self.day_first,
            decimal=marks.get(self.decimal),
            encoding=self.encoding,
            fiscal_start=self.fiscal_start,
            dash=self.dash,
        )


@dataclass(frozen=True, kw_only=True)
class _Source:
    files: Files = None
    series: SeriesFile = None
    demo: Demo = None
    spec: SpecFile = None
    model: Model = None
    target: Target = None
    growth: GrowthShown = None
    ahead: Ahead = None
    country: Country = None
    as_of: AsOf = None


@dataclass(frozen=True, kw_only=True)
class Input(FileOptions, _Source):
    """INPUT: the data, and the specification with the flags that override it."""

    def paths(self) -> list[Path | None]:
        """The files that are read, which no output may replace."""
        return [*(self.files or ()), self.series, self.spec]

    def specification(self) -> Specification:
        path = self.spec
        spec = Specification.from_toml(path.read_bytes(), path.name) if path else Specification()
        flags = {key: getattr(self, key) for key in _SPECIFICATION_FLAGS}
        return spec.changed(**{key: value for key, value in flags.items() if value is not None})

    def load(self) -> tuple[Dataset, Specification]:
        """The data, cut to the as-of month, and the specification."""
        if bool(self.files) == bool(self.demo):
            raise InputError("Name either data files or a demo (--demo us or --demo brazil).")
        spec = self.specification()
        if self.demo and not self.series:
            return resources.demo(self.demo).as_of(self.as_of), spec

        from nowcast_core.reading.load import load

        paths = self.files or [resources.folder("data") / str(self.demo) / "data.csv"]
        data = load(paths, self.series, spec.target, as_of=self.as_of, options=self.options())
        remark(data.notes)
        return data.as_of(self.as_of), spec


def with_options(command: Callable[..., None]) -> Callable[..., None]:
    """Spread the command's first argument, an `Input` or `FileOptions`, into its options.

    An option that the command declares itself replaces the shared one of that name.
    """
    first, *own = inspect.signature(command).parameters.values()
    shared = dict(inspect.signature(first.annotation).parameters)
    for parameter in own:
        shared.pop(parameter.name, None)

    def spread(**values: Any) -> None:
        try:
            command(first.annotation(**{name: values.pop(name) for name in shared}), **values)
        finally:
            _print_remarks()

    parameters = [one.replace(kind=one.KEYWORD_ONLY) for one in (*own, *shared.values())]
    spread.__doc__ = command.__doc__
    spread.__annotations__ = {one.name: one.annotation for one in parameters}
    spread.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    return spread


def warn(messages: Iterable[Message | str]) -> None:
    for text in dict.fromkeys(map(str, messages)):
        print(f"Note: {text}", file=sys.stderr)


def remark(messages: Iterable[Message]) -> None:
    """Routine notes on reading and preparing the data. They are printed as the command ends."""
    _remarks.extend(messages)


def _print_remarks() -> None:
    """In one line, but for the series that were left out, which have another."""
    lost = dict.fromkeys(str(one) for one in _remarks if "is left out" in one.template)
    routine = [text for text in dict.fromkeys(map(str, _remarks)) if text not in lost]
    _remarks.clear()
    warn(" ".join(texts) for texts in (routine, lost) if texts)


def warn_of_unused(data: Dataset, spec: Specification) -> None:
    """The series and settings that models leave out, for results that carry no warnings."""
    from nowcast_core.preparation.panel import PanelSettings, panel_of
    from nowcast_core.preparation.selection import unmatched

    warn(unmatched(data, spec))
    # A fault in the latest data need not stop work on earlier months.
    with suppress(InputError):
        remark(panel_of(data, PanelSettings.of(data, spec)).notes)


def number_in(text: str) -> float | None:
    """With a decimal point or comma. None unless it is a finite number."""
    with suppress(ValueError):
        value = float(text.strip().removesuffix("%").replace(",", ".").replace("−", "-"))
        return value if math.isfinite(value) else None
    return None


def write_workbook(path: Path, sheets: "Workbook", about: Sequence[str] = ()) -> None:
    from nowcast_ui.exports.excel import workbook

    write_file(path, workbook(sheets, about))


@contextmanager
def progress_bar(description: str) -> Iterator[Progress]:
    """A bar on standard error, if a person is watching it."""
    if not sys.stderr.isatty():
        yield silent
        return

    from rich import console, progress

    columns = (*progress.Progress.get_default_columns(), progress.MofNCompleteColumn())
    with progress.Progress(
        *columns, console=console.Console(stderr=True), transient=True, redirect_stdout=False
    ) as bar:
        task = bar.add_task(description, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)
