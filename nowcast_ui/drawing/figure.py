"""A `Chart` as a Plotly figure. Plain dictionaries spare Plotly's slow import and validation."""

import csv
import io
import math
import re
import textwrap
from html import escape
from typing import Any

from nowcast_core.data.periods import MONTHS_IN, parse_period
from nowcast_ui.drawing import theme
from nowcast_ui.drawing.charts import Band, Bars, Chart, Heat, Line, Table
from nowcast_ui.language.i18n import _, number, separators

Json = dict[str, Any]
Positions = list[str] | list[float]
_FORMULA = re.compile(r"^(?=\s*[-=+@＝＋－＠])|(?<=[,;\t\r\n])(?=\"?[-=+@])")
"""Where a formula could start: a cell's start, or after what another locale takes for its end."""
_USUAL_MARGINS = {"l": 36, "r": 26, "t": 42, "b": 48}
"""Of a forecast's chart. Plotly widens any that is too narrow, but then has to draw twice."""
_TICK_MONTHS = (1, 3, 6, 12, 24, 36, 60, 120, 240, 600, 1200, 6000)


def plain(text: str) -> str:
    """Text that Plotly shows as it is, with no tags or template fields read into it."""
    return escape(text, quote=False).replace("%{", "%&#123;")


def figure(chart: Chart, ticks: int = 8) -> Json:
    """`layout.meta` carries what the card's buttons need: both ranges, the title and the data."""
    x, traces = _traces(chart)
    start = chart.recent_start()
    views = {"recent": _view(chart, start, ticks), "all": _view(chart, 0, ticks)}
    layout = _layout(chart, x)
    for path, value in views["recent"].items():
        axis, name = path.split(".")
        layout[axis][name] = value
    layout["meta"] = {
        "views": views if start else None,
        "title": chart.title,
        "unit": chart.unit,
        "csv": to_csv(chart.table()),
    }
    if chart.horizontal:
        _turn(traces, layout)
    return {"data": traces, "layout": layout}


def light_figure(chart: Chart, ticks: int) -> Json:
    """Draws only the recent range, and keeps all history in `layout.meta` until it is asked for.

    Plotly takes as long over a bar that is out of sight as over one that is seen.
    """
    drawn = figure(chart, ticks)
    if chart.forecast_from and drawn["layout"]["showlegend"] and not chart.horizontal:
        drawn["layout"]["margin"] = _USUAL_MARGINS
    if chart.recent_start() and not chart.horizontal:
        drawn["layout"]["meta"]["whole"] = drawn["data"]
        drawn["data"] = _traces(chart.recent())[1]
    return drawn


def _traces(chart: Chart) -> tuple[Positions, list[Json]]:
    x = chart.x if chart.x_kind == "number" else _distinct(_wrapped(chart))
    traces: list[Json] = []
    for layer in chart.layers:
        if isinstance(layer, Band):
            traces += _band(layer, x, chart)
        elif isinstance(layer, Heat):
            traces.append(_heat(layer, x, chart))
        elif isinstance(layer, Line):
            traces.append(_line(layer, x, chart))
        else:
            traces.append(_bars(layer, x, chart))
    return x, traces


def to_csv(table: Table) -> str:
    """The table as Excel reads it in this language, with no cell that could run as a formula."""
    decimal = separators()[0]

    def cell(value: object) -> object:
        if isinstance(value, float):
            return f"{value:.10g}".replace(".", decimal)
        return _FORMULA.sub("'", value) if isinstance(value, str) else value

    text = io.StringIO()
    writer = csv.writer(text, delimiter=";" if decimal == "," else ",")
    writer.writerows(map(cell, row) for row in [table.columns, *table.rows])
    return text.getvalue()


def _wrapped(chart: Chart) -> list[str]:
    if chart.x_kind == "period":
        return chart.labels()
    width = 44 if chart.horizontal else max(12, 90 // max(len(chart.x), 1))
    lines = (textwrap.wrap(label, width, break_long_words=False) for label in chart.labels())
    return ["<br>".join(map(plain, one)) for one in lines]


def _distinct(labels: list[str]) -> list[str]:
    """Plotly would merge categories of one name; invisible spaces keep them apart."""
    seen: dict[str, None] = {}
    for label in labels:
        while label in seen:
            label += "\u200b"
        seen[label] = None
    return list(seen)


def _trace(layer: Line | Bars, x: Positions, chart: Chart) -> Json:
    known = [index for index, value in enumerate(layer.values) if value is not None]
    span = slice(known[0], known[-1] + 1) if known and isinstance(layer, Line) else slice(None)
    value = "x" if chart.horizontal else "y"
    return {
        "name": plain(layer.name),
        "x": x[span],
        "y": layer.values[span],
        "showlegend": layer.legend,
        "hovertemplate": f"{plain(layer.name)}: %{{{value}:,.{chart.digits}f}}<extra></extra>",
    }


def _line(layer: Line, x: Positions, chart: Chart) -> Json:
    points = layer.style == "points"
    return _trace(layer, x, chart) | {
        "type": "scatter",
        "mode": "markers" if points else "lines+markers" if layer.markers else "lines",
        "cliponaxis": False,
        "line": {
            "color": layer.colour,
            "width": layer.width,
            "dash": "solid" if points else layer.style,
        },
        "marker": {
            "color": layer.colour,
            "size": 3 + 2 * layer.width,
            "line": {"color": theme.PAPER, "width": 1},
        },
    }


def _bars(layer: Bars, x: Positions, chart: Chart) -> Json:
    trace = _trace(layer, x, chart) | {
        "type": "bar",
        "marker": {
            "color": layer.colours or layer.colour,
            "line": {"color": theme.PAPER, "width": 0.5 if len(x) < 60 else 0},
        },
    }
    if layer.base:
        # With a base, Plotly's own hover value would be the bar's end.
        shown = [number(value, chart.digits, signed=True) for value in layer.values]
        trace |= {"base": layer.base, "hovertext": shown}
        trace["hovertemplate"] = f"{plain(layer.name)}: %{{hovertext}}<extra></extra>"
    if layer.labels:
        text = [plain(label) for label in layer.labels]
        trace |= {"text": text, "textposition": "outside", "cliponaxis": False}
    if layer.key is not None:
        trace["customdata"] = [layer.key] * len(x)
    return trace


def _band(layer: Band, x: Positions, chart: Chart) -> list[Json]:
    rows = [row for row in zip(x, layer.low, layer.high, strict=True) if None not in row]
    where, low, high = ([row[column] for row in rows] for column in range(3))
    edge = {
        "type": "scatter",
        "mode": "lines",
        "x": where,
        "line": {"width": 0, "color": layer.colour},
        "name": plain(layer.name),
        "legendgroup": plain(layer.name),
    }
    shape = f":,.{chart.digits}f"
    hover = f"{plain(layer.name)}: %{{customdata{shape}}} … %{{y{shape}}}<extra></extra>"
    return [
        edge | {"y": low, "showlegend": False, "hoverinfo": "skip"},
        edge
        | {"y": high, "customdata": low, "hovertemplate": hover, "showlegend": layer.legend}
        | {"fill": "tonexty", "fillcolor": layer.colour},
    ]


def _heat(layer: Heat, x: Positions, chart: Chart) -> Json:
    return {
        "type": "heatmap",
        "x": x,
        "y": _distinct([plain(row) for row in layer.rows]),
        "z": layer.values,
        "zmin": -layer.limit,
        "zmax": layer.limit,
        "colorscale": list(zip((0, 0.5, 1), layer.colours, strict=True)),
        "showscale": layer.legend,
        "colorbar": {"thickness": 10, "lenmode": "pixels", "len": 180, "outlinewidth": 0}
        | {"y": 1, "yanchor": "top"},
        "xgap": 1,
        "ygap": 1,
        "hoverongaps": False,
        "hovertemplate": f"%{{y}}<br>%{{x}}: %{{z:,.{chart.digits}f}}<extra></extra>",
    }


def _extent(chart: Chart, start: int) -> list[float] | None:
    """The range of values from `start` on. Plotly's own would count the hidden years too."""
    seen = [mark.y for mark in chart.marks]
    up, down = [0.0] * len(chart.x), [0.0] * len(chart.x)
    for layer in chart.layers:
        if isinstance(layer, Band):
            seen += layer.low[start:] + layer.high[start:]
        elif isinstance(layer, Line):
            seen += layer.values[start:]
        elif isinstance(layer, Bars):
            for index, value in enumerate(layer.values[start:], start):
                if value is None:
                    continue
                stack = up if value > 0 else down
                base = (layer.base[index] or 0.0) if layer.base else stack[index]
                seen += [base, base + value]
                stack[index] += value if chart.stacked else 0
    known = [value for value in seen if value is not None]
    if not known:
        return None
    low, high = min(known), max(known)
    labelled = any(isinstance(layer, Bars) and layer.labels for layer in chart.layers)
    margin = (high - low or abs(high) or 1) * (0.15 if labelled else 0.08)
    captioned = chart.forecast_from or any(mark.label and mark.y is None for mark in chart.marks)
    return [low - margin if low else 0, high + margin * (2 if captioned else 1)]


def _round_step(least: float) -> float:
    power = 10.0 ** math.floor(math.log10(abs(least) or 1))
    return next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least)


def _padding(chart: Chart) -> float:
    """Bars and cells take half a period on each side; lines start and end at their points."""
    lines = all(isinstance(layer, Line | Band) for layer in chart.layers)
    return 0 if chart.x_kind == "number" or (chart.x_kind == "period" and lines) else 0.5


def _view(chart: Chart, start: int, ticks: int) -> Json:
    """The axis settings that show the chart from `start` on."""
    view: Json = {}
    if extent := chart.y_range or _extent(chart, start):
        # A horizontal chart with few rows is a small one, with room for few figures.
        steps = min(len(chart.x) + 1, 6) if chart.horizontal else 7
        step = _round_step((extent[1] - extent[0]) / steps)
        digits = max(-math.floor(math.log10(step)), 0)
        view |= {"yaxis.range": extent, "yaxis.dtick": step, "yaxis.tickformat": f",.{digits}f"}
    if chart.x_kind != "number":
        pad = _padding(chart)
        view["xaxis.range"] = [start - pad, len(chart.x) - 1 + (pad or 0.3)]
    if chart.x_kind == "period" and chart.x:
        first, frequency = parse_period(chart.x[0])
        own = MONTHS_IN[frequency]
        span = (len(chart.x) - start) * own
        months = next((m for m in _TICK_MONTHS if m >= own and span <= m * ticks), span)
        view |= {"xaxis.dtick": months // own, "xaxis.tick0": -(first // own) % (months // own)}
    return view


def _layout(chart: Chart, x: Positions) -> Json:
    heat = any(isinstance(layer, Heat) for layer in chart.layers)
    axis = {"automargin": True, "fixedrange": True, "tickfont": {"color": theme.MUTED}}
    across: Json = axis | {
        "title": {"text": plain(chart.x_title), "font": {"size": 12, "color": theme.MUTED}},
        "showgrid": False,
        "zeroline": False,
        "showline": not heat,
        "linecolor": theme.GREY,
        "ticks": "outside",
        "tickcolor": theme.GREY,
        "showspikes": False,
    }
    if chart.x_kind != "number":
        across |= {"type": "category", "categoryorder": "array", "categoryarray": x, "dtick": 1}
    up: Json = axis | {"gridcolor": theme.GRID, "zerolinecolor": theme.GREY, "ticklabelstandoff": 6}
    if heat:
        across["side"] = "top"
        up |= {"type": "category", "autorange": "reversed", "showgrid": False, "dtick": 1}
    shapes, annotations = _marks(chart)
    clickable = any(isinstance(layer, Bars) and layer.key for layer in chart.layers)
    return {
        "font": {"family": theme.FONT, "size": 13, "color": theme.INK},
        "paper_bgcolor": theme.PAPER,
        "plot_bgcolor": theme.PAPER,
        "margin": {"l": 8, "r": 16, "t": 22 if chart.horizontal and annotations else 10, "b": 8},
        "separators": "".join(separators()),
        "xaxis": across,
        "yaxis": up,
        "barmode": "relative" if chart.stacked else "group",
        "bargap": 0.25,
        "hovermode": "closest" if heat or clickable or chart.horizontal else "x unified",
        "hoverlabel": {"bgcolor": theme.PAPER, "bordercolor": theme.GRID}
        | {"font": {"color": theme.INK, "family": theme.FONT}},
        # A line's points would otherwise take the clicks meant for the bars around them.
        "hoverdistance": 1 if clickable else 20,
        "dragmode": False,
        "showlegend": sum(layer.legend for layer in chart.layers) > 1,
        "legend": {"orientation": "h", "x": 0, "y": 1.01, "yanchor": "bottom"}
        | {"traceorder": "normal", "font": {"size": 12}},
        "shapes": shapes,
        "annotations": annotations,
    }


def _marks(chart: Chart) -> tuple[list[Json], list[Json]]:
    shapes: list[Json] = []
    labels: list[Json] = []
    rule = {"type": "line", "line": {"color": theme.MUTED, "width": 1, "dash": "dot"}}
    shade = {"type": "rect", "fillcolor": theme.CANVAS, "line": {"width": 0}, "layer": "below"}
    font = {"showarrow": False, "font": {"size": 12, "color": theme.MUTED}, "xanchor": "left"}
    pad = 0 if chart.x_kind == "number" else 0.5

    def place(value: Any) -> float | None:
        if chart.x_kind == "number":
            return value
        return chart.x.index(value) if value in chart.x else None

    spans = [(m.x, m.until, m.label, (pad, pad)) for m in chart.marks if m.x is not None]
    if chart.forecast_from and chart.x:
        # A fan opens at the last outturn, and so does its shade.
        spans.append((chart.forecast_from, chart.x[-1], _("Forecast"), (_padding(chart) or 1, pad)))
    for first, last, label, (before, after) in spans:
        left, right = place(first), None if last is None else place(last)
        if left is None:
            continue
        x0, x1 = (left, left) if right is None else (left - before, right + after)
        where = {"xref": "x", "yref": "paper"}
        shapes.append(
            (rule if right is None else shade) | where | {"x0": x0, "x1": x1, "y0": 0, "y1": 1}
        )
        # A label that starts near the right edge would be cut off there.
        at_edge = right == len(chart.x) - 1 and chart.x_kind == "period"
        side = {"x": 1, "xref": "paper", "xanchor": "right"} if at_edge else {"x": x0}
        labels.append(font | where | side | {"text": plain(label), "y": 1, "yanchor": "top"})
    for mark in chart.marks:
        if mark.y is not None:
            where = {"xref": "paper", "yref": "y"}
            shapes.append(rule | where | {"x0": 0, "x1": 1, "y0": mark.y, "y1": mark.y})
            text = {"text": plain(mark.label), "x": 0, "y": mark.y, "yanchor": "bottom"}
            text |= {"x": 1, "xanchor": "center"} if chart.horizontal else {}
            labels.append(font | where | text)
    return shapes, [label for label in labels if label["text"]]


def _turn(traces: list[Json], layout: Json) -> None:
    """Swap the axes, with the first category on top."""
    for part in (*traces, *layout["shapes"], *layout["annotations"]):
        for end in ("", "0", "1", "ref"):
            if f"x{end}" in part:
                part[f"x{end}"], part[f"y{end}"] = part[f"y{end}"], part[f"x{end}"]
        for ref in {"xref", "yref"} & set(part):
            part[ref] = ref[0] if part[ref] != "paper" else "paper"
    for trace in traces:
        trace["orientation"] = "h"
    layout["xaxis"], layout["yaxis"] = layout["yaxis"], layout["xaxis"]
    if "range" in layout["yaxis"]:
        layout["yaxis"]["range"] = layout["yaxis"]["range"][::-1]
