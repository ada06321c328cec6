"""What the commands share: INPUT and its loading, typed figures, notes and progress."""

import inspect
import math
import sys
from collections.abc import Callable, Iterable, Iterator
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
from nowcast_ui.cli.output import ExcelResult, Result, check_output, hand_over

if TYPE_CHECKING:
    from nowcast_core.reading import Options

_SPECIFICATION_FLAGS = ("model", "target", "growth", "ahead", "country")
_remarks: list[Message] = []


def option(about: str, metavar: str | None = None, **limits: int) -> object:
    """For `Annotated`. The flag is spelt as the parameter is."""
    return typer.Option(help=about, metavar=metavar, **limits)  # type: ignore[arg-type]


def repeated(about: str, metavar: str) -> object:
    return option(f"{about} May repeat.", metavar)


Texts = list[str] | None
Demo = Literal["us", "brazil"]
Dash = Literal["zero", "missing"]
Ahead = Annotated[int | None, option("Periods to forecast past the origin's own (2).", "N")]
Country = Annotated[str | None, option("Whose working days and holidays, such as KZ.", "CODE")]
First = Annotated[str | None, typer.Option("--from", metavar="YYYY-MM", help="The first origin.")]
Last = Annotated[str | None, typer.Option("--to", metavar="YYYY-MM", help="The last origin.")]
Json = Annotated[bool, typer.Option("--json", help="Print JSON instead of a table.")]
Excel = Annotated[
    Path | None, typer.Option("--output", "-o", metavar="XLSX", help="Also write a workbook.")
]
_JSON = inspect.Parameter("json", inspect.Parameter.KEYWORD_ONLY, default=False, annotation=Json)
_EXCEL = _JSON.replace(name="output", default=None, annotation=Excel)
_OUTPUT_OPTIONS = {Result: [_JSON], ExcelResult: [_EXCEL, _JSON]}


@dataclass(frozen=True, kw_only=True)
class FileOptions:
    """The answers to what a file leaves open."""

    sheet: Annotated[Texts, repeated("A sheet to read.", "NAME")] = None
    day_first: Annotated[
        bool | None,
        typer.Option("--day-first/--month-first", help="How to read a date such as 01/02/2020."),
    ] = None
    decimal: Annotated[Literal["point", "comma"] | None, option("The files' decimal mark.")] = None
    encoding: Annotated[str | None, option("A CSV file's, such as cp1251.", "NAME")] = None
    fiscal_start: Annotated[
        int | None, option("A fiscal year's first month, 1-12.", "MONTH", min=1, max=12)
    ] = None
    dash: Annotated[Dash | None, option("What a dash in a cell means.")] = None

    def paths(self) -> list[Path | None]:
        return []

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
    files: Annotated[
        list[Path] | None,
        typer.Argument(metavar="FILE...", help="CSV or Excel files with the data."),
    ] = None
    series: Annotated[Path | None, option("The series table. Inferred if left out.", "CSV")] = None
    demo: Annotated[Demo | None, option("Use demo data instead of files.")] = None
    spec: Annotated[Path | None, option("A specification.", "TOML")] = None
    model: Annotated[str | None, option("The model to use.", "NAME")] = None
    target: Annotated[str | None, option("The series to forecast.", "SERIES")] = None
    growth: Annotated[Growth | None, option("The growth rate to show.")] = None
    ahead: Ahead = None
    country: Country = None
    as_of: Annotated[str | None, option("Use only what was known in this month.", "YYYY-MM")] = None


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


def with_options(
    command: Callable[..., Result | None], without: Iterable[str] = ()
) -> Callable[..., None]:
    """Spread the command's first argument, an `Input` or `FileOptions`, into its options.

    Those that the command declares itself, or names in `without`, are left out. A command that
    returns a `Result` gets `--json`, and one that returns an `ExcelResult` also `--output`.
    """
    signature = inspect.signature(command)
    first, *own = signature.parameters.values()
    shared = dict(inspect.signature(first.annotation).parameters)
    for name in (*signature.parameters, *without):
        shared.pop(name, None)
    outputs = _OUTPUT_OPTIONS.get(signature.return_annotation, [])

    def spread(**values: Any) -> None:
        given = first.annotation(**{name: values.pop(name) for name in shared})
        asked = {one.name: values.pop(one.name) for one in outputs}
        files = [value for value in values.values() if isinstance(value, Path)]
        check_output(asked.get("output"), [*given.paths(), *files])
        try:
            if result := command(given, **values):
                hand_over(result, **asked)
        finally:
            _print_remarks()

    parameters = [one.replace(kind=one.KEYWORD_ONLY) for one in (*own, *outputs, *shared.values())]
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
