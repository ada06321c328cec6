"""The parts that every page is built of. assets/base.css styles them."""

from dash.development.base_component import Component

from nowcast_ui.dashboard.components.display import chart_card, graph, table
from nowcast_ui.dashboard.components.parts import (
    Children,
    Id,
    Node,
    answer,
    card,
    columns,
    empty,
    folded,
    labelled,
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
    "Children",
    "Component",
    "Id",
    "Node",
    "answer",
    "card",
    "chart_card",
    "columns",
    "empty",
    "folded",
    "graph",
    "labelled",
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
