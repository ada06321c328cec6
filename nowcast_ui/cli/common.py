"""What the commands share: the INPUT options, loading them, and progress on standard error."""

import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Literal

import typer

from nowcast_core.data.dataset import Dataset
from nowcast_core.messages import InputError, Message, msg
from nowcast_core.progress import Progress, silent
from nowcast_core.specification import Growth, Specification
from nowcast_ui import resources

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
AsOf = Annotated[
    str | None,
    typer.Option("--as-of", metavar="YYYY-MM", help="Use only what was known in this month."),
]
Json = Annotated[bool, typer.Option("--json", help="Print JSON instead of a table.")]


def load_spec(path: Path | None, **flags: str | None) -> Specification:
    """The file's specification, or the default one, overridden by the flags that were given."""
    spec = Specification.from_toml(path.read_bytes(), path.name) if path else Specification()
    return spec.changed(**{key: value for key, value in flags.items() if value is not None})


def load_input(
    files: list[Path] | None,
    series: Path | None = None,
    demo: str | None = None,
    spec: Path | None = None,
    *,
    model: str | None = None,
    target: str | None = None,
    growth: str | None = None,
    as_of: str | None = None,
) -> tuple[Dataset, Specification]:
    """The data, cut to the as-of month, and the specification that the INPUT options describe."""
    if bool(files) == bool(demo):
        raise InputError(msg("Name either data files or a demo (--demo us or --demo brazil)."))
    chosen = load_spec(spec, model=model, target=target, growth=growth)
    if demo and not series:
        return resources.demo(demo).as_of(as_of), chosen

    from nowcast_core.data.load import load

    paths = files or [resources.folder("data") / str(demo) / "data.csv"]
    data = load(paths, series, chosen.target)
    warn(data.notes)
    return data.as_of(as_of), chosen


def warn(messages: Iterable[Message | str]) -> None:
    for text in dict.fromkeys(map(str, messages)):
        print(f"Note: {text}", file=sys.stderr)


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
