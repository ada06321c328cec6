"""The series table as a grid, in the review step and for a stored data set."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import dash_ag_grid as dag
import dash_mantine_components as dmc
from dash import dcc, html

from nowcast_core.data.dataset import Dataset
from nowcast_core.data.series import TARGET, SeriesInfo
from nowcast_core.messages import InputError, Message
from nowcast_core.reading.series_table import COLUMNS, Row, check_row
from nowcast_ui.dashboard import components as ui
from nowcast_ui.dashboard.components.fields import number_input
from nowcast_ui.drawing import theme
from nowcast_ui.exhibits.data.charts import FORMS
from nowcast_ui.exhibits.data.words import formula, span
from nowcast_ui.language.i18n import _, number, separators, series_name, tr

Cells = dict[str, Any]
OUT = "(none)"
"""Stands for the empty block, which a drop-down list cannot hold."""
_USUAL_BLOCKS = ("real", "financial", "monetary", "prices")


def part(name: str, place: object) -> ui.Props:
    """The id of a part of the grid in this place: "review" or "stored"."""
    return {"data-grid": name, "place": place}


def cells_of(
    data: Dataset,
    flags: Mapping[str, Sequence[Message]],
    reasons: Mapping[str, Mapping[str, Message]] | None = None,
) -> list[Cells]:
    """The target comes first, then doubtful series, then those in use that were inferred."""
    rows = []
    reasons = reasons or {}
    sure = {doubt.series: doubt.confidence for doubt in data.doubts}

    def rank(row: SeriesInfo) -> tuple[bool, float, int]:
        inferred = (0 if row.block else 1) if reasons.get(row.series) else 2
        return row.block != TARGET, sure.get(row.series, 1), inferred

    for row in sorted(data.table, key=rank):
        known, why = span(data, row.series), reasons.get(row.series, {})
        names = (series_name(row.name), row.series, row.source, row.recipe and formula(data, row))
        warnings = [tr(flag) for flag in flags.get(row.series, ())]
        rows.append(
            as_cells(row.model_dump())
            | {
                "label": series_name(row.name),
                "stored_label": row.label,
                "span": known,
                "latest": _brief(data.series(row.series).iloc[-1]) if known else "",
                "flags": bool(warnings),
                "doubtful": row.series in sure,
                "about": " · ".join([*dict.fromkeys(filter(None, names)), *warnings]),
            }
            | {f"why_{field}": _("Inferred: {why}.", why=reason) for field, reason in why.items()}
        )
    return rows


def _brief(value: float) -> str:
    return number(value, 2 if abs(value) < 1e4 else 0).removesuffix(f"{separators()[0]}00")


def as_cells(row: Row) -> Cells:
    shown = {"block": row.get("block") or OUT, "seasonal": "yes" if row.get("seasonal") else "no"}
    return {field: shown.get(field, value) for field, value in row.items()}


def as_row(cells: Cells) -> Row:
    """The grid's cells, checked, as fields of the series table."""
    own = {column: cells.get(column) for column in COLUMNS}
    own["block"] = "" if own["block"] == OUT else own["block"]
    if own["label"] == series_name(stored := cells.get("stored_label", "")):
        own["label"] = stored
    own["label"] = "" if own["label"] == own["series"] else own["label"]
    return check_row(own, str(cells["label"] or cells["series"])) | {"series": cells["series"]}


def edited(rows: Sequence[Cells], changes: Mapping[str, Cells]) -> list[Cells]:
    """The rows with some cells changed, by series. A new target displaces the old one."""
    targets = [name for name, change in changes.items() if change.get("block") == TARGET]
    if len(targets) > 1:
        raise InputError("Only one series can be the target. Select one row.")
    result = []
    for row in rows:
        change = changes.get(row["series"], {})
        if targets and row["block"] == TARGET and "block" not in change:
            change = change | {"block": OUT}
        row = row | change | {f"why_{field}": None for field in change}
        if change and as_row(row)["block"] == TARGET and row["frequency"] == "A":
            raise InputError("An annual series cannot be the target. Choose a quarterly one.")
        result.append(row | {"label": row["label"] or row["series"]})
    return result


def target_note(rows: Sequence[Cells]) -> ui.Component | None:
    """The one inference that decides whether the nowcast means anything."""
    target = next((row for row in rows if row["block"] == TARGET), None)
    if target is None:
        text = _(
            "There is no target yet. Choose a quarterly series, or drop the GDP file here too."
        )
        return ui.note(text, "warning")
    if target.get("doubtful"):
        return None
    text = _("Check that the target's form is “{form}”.", form=_(FORMS[target["form"]]))
    return ui.note(f"{text} {target['why_form']}") if target.get("why_form") else None


def block_names(rows: Iterable[Cells]) -> dict[str, str]:
    blocks = dict.fromkeys([*_USUAL_BLOCKS, *(row["block"] for row in rows)])
    special = {TARGET: _("Target"), OUT: _("Left out")}
    return {block: theme.block_name(block) for block in blocks if block not in special} | special


def _choices() -> dict[str, dict[str, str]]:
    return {
        "frequency": {"M": _("Monthly"), "Q": _("Quarterly"), "A": _("Annual")},
        "form": {form: _(name) for form, name in FORMS.items()},
        "seasonal": {"yes": _("Yes"), "no": _("No")},
    }


def _headings() -> dict[str, tuple[str, str]]:
    """Each column's title and its explanation."""
    return {
        "label": (_("Series"), _("The name shown on every page.")),
        "block": (_("Block"), _("Series of one block share their factors.")),
        "form": (_("Form"), _("What the numbers are, which decides how they become growth.")),
        "seasonal": (_("Seasonal"), _("Whether a seasonal pattern is still in the series.")),
        "delay": (_("Delay"), _("How many months the series lags behind the as-of month.")),
        "release_day": (
            _("Day"),
            _("The day of the month on which the next figure usually comes out."),
        ),
        "frequency": (_("Frequency"), ""),
        "span": (_("From and to"), ""),
        "latest": (_("Last figure"), ""),
    }


def columns_of(rows: Sequence[Cells], review: bool) -> list[ui.Props]:
    choices, headings = _choices() | {"block": block_names(rows)}, _headings()

    def column(field: str, width: int, **more: object) -> ui.Props:
        title, help = headings[field]
        if field in choices:
            more |= {"refData": choices[field], "cellEditor": "agSelectCellEditor"}
            more |= {"cellEditorParams": {"values": list(choices[field])}}
        named = {"field": field, "headerName": title, "headerTooltip": help, "minWidth": width}
        return named | {"flex": width, "tooltipField": f"why_{field}", "editable": True} | more

    months = {"min": 0, "max": 999, "precision": 0}
    return [
        column("label", 205, tooltipField="about", flex=700, wrapText=True, autoHeight=True),
        column("block", 130, wrapText=True, autoHeight=True),
        column("form", 145),
        column("seasonal", 95),
        column("delay", 90, cellDataType="number", cellEditorParams=months),
        column("release_day", 60, hide=review),
        column("frequency", 88, hide=not review),
        column("span", 155, editable=False, cellClass="fixed"),
        column("latest", 100, editable=False, sortable=False, type="rightAligned"),
        {"field": "series", "hide": True},
    ]


def series_grid(rows: list[Cells], table: Cells | None = None) -> ui.Component:
    """The grid under its tools, which change all the ticked rows. A review has no `table`."""
    place = "stored" if table else "review"

    def choose(field: str, label: str, width: int) -> ui.Component:
        options = ui.options_of(_choices()[field])
        return dmc.Select(id=part(field, place), label=label, data=options, size="xs", w=width)

    tools = ui.toolbar(
        dmc.TextInput(
            id=part("search", place), label=_("Find series"), size="xs", debounce=200, w=150
        ),
        dmc.Autocomplete(
            id=part("block", place),
            label=_("Block"),
            placeholder=_("Choose or type"),
            data=list(block_names(rows).values()),
            size="xs",
            w=150,
            ml="auto",
        ),
        choose("form", _("Form"), 190),
        choose("seasonal", _("Seasonal"), 80),
        number_input(id=part("delay", place), label=_("Delay"), debounce=False, size="xs", w=64),
        ui.plain_button(
            _("Apply to ticked rows"), part("apply", place), variant="filled", disabled=True
        ),
        ui.plain_button(_("Use only these"), part("only", place), disabled=True),
    )
    options = {
        "rowSelection": {"mode": "multiRow", "selectAll": "filtered"},
        "selectionColumnDef": {"width": 44},
        "singleClickEdit": True,
        "stopEditingWhenCellsLoseFocus": True,
        "includeHiddenColumnsInQuickFilter": True,
        "suppressMovableColumns": True,
        "animateRows": False,
        "tooltipShowDelay": 300,
        "rowHeight": 32,
        "headerHeight": 36,
        "localeText": {
            "noMatchingRows": _("No series match."),
            "ariaRowToggleSelection": _("Press Space to tick this row"),
            "ariaRowSelectAll": _("Press Space to tick all rows"),
        },
    }
    grid = dag.AgGrid(
        id=part("grid", place),
        rowData=rows,
        columnDefs=columns_of(rows, review=not table),
        defaultColDef={"cellDataType": False},
        getRowId="params.data.series",
        rowClassRules={
            "flagged": "params.data.flags",
            "left-out": f"params.data.block == '{OUT}'",
            "target": f"params.data.block == '{TARGET}'",
        },
        dashGridOptions=options,
        style={"height": 56 + 32 * min(max(len(rows), 4), 14)},
    )
    shown = dcc.Store(id=part("shown", place), data=table)
    return html.Div([tools, grid, shown], className="stack series-grid")
