"""Explain why the forecast moved between two files."""

from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Annotated

import typer

from nowcast_core.data.periods import period_label
from nowcast_core.data.vintages import align, find_renames
from nowcast_core.explain.news import news
from nowcast_ui.cli.common import (
    AsOf,
    FileOptions,
    GrowthShown,
    Input,
    Json,
    Model,
    SeriesFile,
    SpecFile,
    Target,
    warn_of_unused,
    with_options,
)
from nowcast_ui.cli.output import print_json, print_table
from nowcast_ui.drawing.charts import Table

_LISTED = 15


@dataclass(frozen=True, kw_only=True)
class _Settings(FileOptions):
    """INPUT without its files."""

    series: SeriesFile = None
    spec: SpecFile = None
    model: Model = None
    target: Target = None
    growth: GrowthShown = None
    as_of: AsOf = None


@with_options
def command(
    given: _Settings,
    old: Annotated[Path, typer.Argument(metavar="OLD", help="The earlier data.")],
    new: Annotated[Path, typer.Argument(metavar="NEW", help="The later data; may be OLD again.")],
    period: Annotated[
        str | None, typer.Option(metavar="2026Q3", help="By default, the latest month's quarter.")
    ] = None,
    old_as_of: Annotated[
        str | None, typer.Option(metavar="YYYY-MM", help="Cut OLD, as --as-of cuts NEW.")
    ] = None,
    old_spec: Annotated[
        Path | None, typer.Option(metavar="TOML", help="OLD's specification, if it was another.")
    ] = None,
    json: Json = False,
) -> None:
    """Split the move into new releases, revisions and re-estimation."""
    source = Input(files=[new], **vars(given))
    later, spec = source.load()
    earlier = replace(source, files=[old], as_of=None).load()[0]
    # One series table serves both, so that nothing inferred can differ between them.
    earlier = align(earlier, later.table, find_renames(later, earlier)).as_of(old_as_of)
    before = replace(source, spec=old_spec, model=None).specification() if old_spec else None
    period = period or period_label(later.origin, later.target(spec.target).frequency)
    moved = news(earlier, later, spec, period, before)
    warn_of_unused(later, spec)
    if json:
        return print_json(asdict(moved))
    print(f"{later.target(spec.target).name}, {moved.period}: {moved.old:.2f} to {moved.new:.2f}")
    parts = [[f"Releases: {block}", impact] for block, impact in moved.by_block.items()]
    parts += [["Revisions", moved.revisions], ["Re-estimation", moved.reestimation]]
    parts += [["Specification", moved.specification]] * bool(before)
    parts += [["Total", moved.new - moved.old]]
    print_table(Table(title="The move", columns=["Part", "pp"], rows=parts, digits=3))
    rows = [[r.label, r.period, r.expected, r.actual, r.weight, r.impact] for r in moved.releases]
    columns = ["Series", "Period", "Expected", "Actual", "Weight", "Impact"]
    title = f"Largest of the {len(rows)} releases"
    return print_table(Table(title=title, columns=columns, rows=rows[:_LISTED], digits=3))
