"""Explain why the forecast moved between two files."""

from dataclasses import asdict, replace
from pathlib import Path
from typing import Annotated

import typer

from nowcast_core.data.periods import period_label
from nowcast_core.data.vintages import align, find_renames
from nowcast_core.explain.news import News, news
from nowcast_ui.cli.common import Input, option, warn_of_unused, with_options
from nowcast_ui.cli.output import Result, Text
from nowcast_ui.drawing.charts import Table

_LISTED = 15
Period = Annotated[str | None, option("By default, the latest month's quarter.", "2026Q3")]
OldSpec = Annotated[Path | None, option("OLD's specification, if it was another.", "TOML")]


def _news(
    given: Input,
    old: Annotated[Path, typer.Argument(metavar="OLD", help="The earlier data.")],
    new: Annotated[Path, typer.Argument(metavar="NEW", help="The later data; may be OLD again.")],
    period: Period = None,
    old_as_of: Annotated[str | None, option("Cut OLD, as --as-of cuts NEW.", "YYYY-MM")] = None,
    old_spec: OldSpec = None,
) -> Result:
    """Split the move into new releases, revisions and re-estimation."""
    later, spec = replace(given, files=[new]).load()
    earlier = replace(given, files=[old], as_of=None).load()[0]
    # One series table serves both, so that nothing inferred can differ between them.
    earlier = align(earlier, later.table, find_renames(later, earlier)).as_of(old_as_of)
    before = replace(given, spec=old_spec, model=None).specification() if old_spec else None
    target = later.target(spec.target)
    period = period or period_label(later.origin, target.frequency)
    moved = news(earlier, later, spec, period, before)
    warn_of_unused(later, spec)
    return Result(asdict(moved), _text(moved, target.name, bool(before)))


def _text(moved: News, target: str, respecified: bool) -> Text:
    yield f"{target}, {moved.period}: {moved.old:.2f} to {moved.new:.2f}"
    parts = [[f"Releases: {block}", impact] for block, impact in moved.by_block.items()]
    parts += [["Revisions", moved.revisions], ["Re-estimation", moved.reestimation]]
    parts += [["Specification", moved.specification]] * respecified
    parts += [["Total", moved.new - moved.old]]
    yield Table(title="The move", columns=["Part", "pp"], rows=parts, digits=3)
    rows = [[r.label, r.period, r.expected, r.actual, r.weight, r.impact] for r in moved.releases]
    columns = ["Series", "Period", "Expected", "Actual", "Weight", "Impact"]
    title = f"Largest of the {len(rows)} releases"
    yield Table(title=title, columns=columns, rows=rows[:_LISTED], digits=3)


command = with_options(_news, without=("files", "demo", "ahead", "country"))
