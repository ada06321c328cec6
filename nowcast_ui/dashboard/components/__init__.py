"""The parts that every page is built of. assets/base.css styles them."""

from nowcast_ui.dashboard.components.display import chart_card, graph, table
from nowcast_ui.dashboard.components.parts import (
    answer,
    card,
    columns,
    empty,
    folded,
    loading,
    note,
    notes,
    notify,
    page_frame,
    segmented,
    stat,
    stats,
    term,
    toolbar,
)

__all__ = [
    "answer",
    "card",
    "chart_card",
    "columns",
    "empty",
    "folded",
    "graph",
    "loading",
    "note",
    "notes",
    "notify",
    "page_frame",
    "segmented",
    "stat",
    "stats",
    "table",
    "term",
    "toolbar",
]
