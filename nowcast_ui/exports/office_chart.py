"""A `Chart` as a native chart of Office. PowerPoint and Excel read the same XML.

Office has no bands and no floating bars, so both are stacked on invisible series. Periods are
written as the labels of another, because LibreOffice slants, breaks or shifts those of a crowded
axis, whatever the file asks for.
"""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from itertools import cycle
from pathlib import Path
from typing import Literal

import jinja2
import numpy as np
from numpy.typing import ArrayLike
from xlsxwriter.utility import quote_sheetname, xl_range_abs

from nowcast_core.data.periods import MONTHS_IN, parse_period
from nowcast_ui.drawing import theme
from nowcast_ui.drawing.charts import Band, Bars, Chart, Line, Table
from nowcast_ui.drawing.figure import figure
from nowcast_ui.language.i18n import _, shortened

_NOT_XML = re.compile("[^\t\n -\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")
_DASHES = {"dash": "dash", "dot": "sysDot"}
_LONGEST_LABEL = 70
"""A longer name in a legend or on an axis leaves the plot no room."""
_LONGEST_TITLE = 255
"""Office's own limit on a chart's texts."""


def legal(text: str) -> str:
    """The text without the control characters that XML cannot hold."""
    return _NOT_XML.sub(" ", text)


def cut(text: str, most: int = _LONGEST_LABEL) -> str:
    return shortened(" ".join(text.split()), most, end=most // 3)


@dataclass
class Series:
    """Without a colour it is invisible. A `shade` fills the plot's height behind its periods,
    and an `axis` lies along its foot.
    """

    kind: Literal["area", "bar", "line", "shade", "axis"]
    name: str
    values: np.ndarray
    colour: str | None = None
    legend: bool = False
    colours: list[str] | None = None
    labels: list[str] = field(default_factory=list)
    width: float = 0
    dash: str = "solid"
    marker: int = 0


def _array(values: ArrayLike) -> np.ndarray:
    return np.array(values, dtype=float)


def _areas(bands: list[Band]) -> Iterator[Series]:
    """A band that holds the next one is drawn as two strips, one on either side of it."""
    strips: list[tuple[Band, np.ndarray, np.ndarray, bool]] = []
    above: list[tuple[Band, np.ndarray, np.ndarray, bool]] = []
    for band, inner in zip(bands, [*bands[1:], None], strict=False):
        low, high = _array(band.low), _array(band.high)
        edges = _array([band.low, inner.low, inner.high, band.high]) if inner else None
        known = np.isnan(low) if edges is None else np.isnan(edges)
        if edges is None or (np.diff(edges, axis=0) < 0).any() or (known != known[0]).any():
            strips += [(band, low, high, band.legend), *above]
            above = []
        else:
            strips.append((band, low, edges[1], band.legend))
            above.insert(0, (band, edges[2], high, False))
    top = None
    for band, low, high, legend in strips:
        seen = np.flatnonzero(~np.isnan(high - low))
        if not seen.size:
            continue
        thickness = np.nan_to_num(high - low)
        if top is None or not np.allclose(top[seen], low[seen], rtol=0, atol=1e-9):
            # An area falls to zero at a gap, so the base runs on level where the band is missing.
            base = np.interp(np.arange(len(low)), seen, low[seen])
            yield Series("area", _("Invisible base"), base - (0 if top is None else top))
            top = base
        yield Series("area", band.name, thickness, band.colour, legend)
        top = top + thickness


def _ends(bars: Bars) -> tuple[np.ndarray, np.ndarray]:
    base = np.nan_to_num(_array(bars.base or [0] * len(bars.values)))
    end = base + _array(bars.values)
    return np.minimum(base, end), np.maximum(base, end)


def _floating(layers: list[Bars]) -> Iterator[Series]:
    """Office stacks outwards from zero, so each side takes its pieces in that order, with gaps.

    A series holds one layer's pieces, so that its name is true. A layer may need several.
    """
    count, places = len(layers[0].values), range(len(layers))
    ends = np.nan_to_num([_ends(one) for one in layers])
    for sign in (1, -1):
        near, far = np.sort((sign * ends).clip(min=0), axis=1).transpose(1, 0, 2)
        left, top = far > near, np.zeros(count)
        # Pieces that fall from a common base meet zero in reverse order; those that rise, in order.
        turns = cycle([*reversed(places), *places])
        while left.any():
            place = next(turns)
            due = left[place] & (np.where(left, near, np.inf).argmin(axis=0) == place)
            left[place] &= ~due
            gap = due * (near[place] - top).clip(min=0)
            size = due * (far[place] - np.maximum(near[place], top)).clip(min=0)
            if gap.max() > 1e-12:
                yield Series("bar", _("Invisible base"), sign * gap)
            if size.any():
                one = layers[place]
                yield Series("bar", one.name, sign * size, one.colour, colours=one.colours)
            top += gap + size
    for one in layers:
        if one.legend:
            yield Series("bar", one.name, np.full(count, np.nan), one.colour, legend=True)


def _bars(chart: Chart, span: float) -> Iterator[Series]:
    layers = [layer for layer in chart.layers if isinstance(layer, Bars)]
    if chart.horizontal:
        # Office cannot put points across horizontal bars, so they become slim bars.
        for line in (layer for layer in chart.layers if isinstance(layer, Line)):
            base, size = _array(line.values) - span / 160, 0 * _array(line.values) + span / 80
            slim = Bars(name=line.name, values=size, base=base, colour=line.colour)
            layers.append(slim.changed(legend=line.legend))
    if any(one.base for one in layers):
        yield from _floating(layers)
    else:
        for one in layers:
            yield Series("bar", one.name, _array(one.values), one.colour, one.legend, one.colours)
    for one in layers:
        top = _ends(one)[1]
        if one.labels and not chart.horizontal:
            yield Series("line", _("Labels"), top, labels=one.labels)
        elif one.labels and chart.stacked:
            room = np.where(top < 0, -span, span) / 8
            yield Series("bar", _("Labels"), room, labels=one.labels)


def _line(line: Line) -> Series:
    series = Series("line", line.name, _array(line.values), line.colour, line.legend)
    if line.style != "points":
        series.width, series.dash = line.width, _DASHES.get(line.style, "solid")
    if line.style == "points" or line.markers:
        series.marker = min(round(2 + 2 * line.width), 30)
    return series


def _marks(chart: Chart) -> Iterator[Series]:
    count = len(chart.x)
    spans = [(mark.x, mark.until, mark.label) for mark in chart.marks if mark.x is not None]
    if chart.forecast_from:
        spans.append((chart.forecast_from, chart.x[-1], _("Forecast")))
    for first, last, label in spans:
        if first in chart.x:
            inside = np.full(count, np.nan)
            end = chart.x.index(last if last in chart.x else first)
            inside[chart.x.index(first) : end + 1] = 1
            middle = (chart.x.index(first) + end) // 2
            yield Series("shade", label, inside, theme.GREY, labels=[*[""] * middle, label])
    for mark in chart.marks:
        if mark.y is not None:
            level, named = np.full(count, mark.y), bool(mark.label)
            yield Series("line", mark.label, level, theme.MUTED, named, width=1, dash="sysDot")


def _scale(chart: Chart) -> tuple[float, float, float]:
    """The page's value axis, widened to whole steps, from which Office counts its ticks."""
    axis = figure(chart)["layout"]["xaxis" if chart.horizontal else "yaxis"]
    (low, high), step = axis.get("range", (0, 1)), axis.get("dtick", 1)
    first, last = math.floor(low / step), math.ceil(high / step)
    return round(first * step, 12), round(max(last, first + 1) * step, 12), step


def _named(chart: Chart, ticks: int) -> range:
    """The places to label: whole years apart if possible, from the first forecast or a new year."""
    count, per_year, anchor = len(chart.x), 1, 0
    if chart.x_kind == "period":
        first, frequency = parse_period(chart.x[0])
        per_year, anchor = 12 // MONTHS_IN[frequency], -(first % 12 // MONTHS_IN[frequency])
    if chart.forecast_from in chart.x:
        anchor = chart.x.index(chart.forecast_from)
    least = math.ceil(count / ticks)
    step = next(n for n in range(least, least + 13) if per_year % n == 0 or n % per_year == 0)
    # A period's name is too wide to stand at the right edge.
    margin = round(count / ticks / 4) if chart.x_kind == "period" else 0
    return range(anchor % step, count - margin, step)


class Native:
    """A chart without heat layers, cut to its recent range, with up to `ticks` periods named."""

    def __init__(self, chart: Chart, ticks: int = 10) -> None:
        self.chart = chart = chart.recent()
        labels = [f"{x:g}" for x in chart.x] if chart.x_kind == "number" else chart.labels()
        self.labels = [cut(label) for label in labels]
        self.scale = low, high, _step = _scale(chart)
        found = list(_bars(chart, high - low))
        if not chart.horizontal:
            found += _areas([layer for layer in chart.layers if isinstance(layer, Band)])
            found += [_line(layer) for layer in chart.layers if isinstance(layer, Line)]
            found += _marks(chart)
            if chart.x_kind != "category" and len(labels) > ticks:
                named = _named(chart, ticks)
                shown = [label if place in named else "" for place, label in enumerate(labels)]
                found.append(Series("axis", _("Labels"), np.zeros(len(labels)), labels=shown))
        # Legend entries are hidden by their place. LibreOffice lists a shade between the bars and
        # the lines, and Office last; only if it is shown do both hide the right ones.
        listed = {one.kind for one in found if one.legend or one.kind == "bar"}
        for one in found:
            one.legend |= one.kind == "shade" and listed >= {"bar", "line"}
            one.name, one.labels = cut(one.name), [cut(label) for label in one.labels]
        order = ("area", "bar", "line", "shade", "axis")
        self.series = sorted(found, key=lambda one: order.index(one.kind))

    def table(self) -> Table:
        """The cells that the chart is drawn from."""
        return Table(
            columns=[self.chart.x_title, *(one.name for one in self.series)],
            rows=zip(self.labels, *(one.values for one in self.series), strict=True),
            digits=max(self.chart.digits, 2),
        )

    def xml(self, sheet: str, top: int, size: float, titled: bool = False) -> bytes:
        """The chart of `table()` standing at row `top` of a sheet, with text of `size` points."""

        def cells(first: int, last: int, column: int) -> str:
            return f"{quote_sheetname(sheet)}!{xl_range_abs(first, column, last, column)}"

        floating = any(one.kind == "bar" and not one.colour for one in self.series)
        digits = max(-math.floor(math.log10(self.scale[2]) + 1e-9), 0)
        text = _template().render(
            chart=self.chart,
            labels=self.labels,
            series=list(enumerate(self.series)),
            kinds={one.kind for one in self.series},
            stacked=self.chart.stacked or floating,
            legend=sum(one.legend for one in self.series) > 1,
            head=lambda column: cells(top, top, column),
            body=lambda column: cells(top + 1, top + len(self.labels), column),
            known=lambda values: [
                (i, v) for i, v in enumerate(values.tolist()) if math.isfinite(v)
            ],
            scale=self.scale,
            digits=f"{0:.{digits}f}",
            size=round(100 * size),
            titled=titled,
            fitted=lambda text: cut(text, _LONGEST_TITLE),
            theme=theme,
        )
        return legal(text).encode()


@cache
def _template() -> jinja2.Template:
    text = Path(__file__).with_name("chart.xml").read_text(encoding="utf-8")
    return jinja2.Template(
        text,
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
