"""Charts and tables described apart from any renderer, so that the page and the exports agree."""

from nowcast_ui.charts.model import Band, Bars, Chart, Heat, Line, Mark, Table, along, waterfall

__all__ = ["Band", "Bars", "Chart", "Heat", "Line", "Mark", "Table", "along", "waterfall"]
