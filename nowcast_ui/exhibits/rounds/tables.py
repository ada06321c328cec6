"""Frozen rounds in figures: one round, two side by side, and how judgement has scored."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from nowcast_core.data.dataset import Dataset
from nowcast_core.data.series import SeriesInfo
from nowcast_core.evaluation.measures import rmse
from nowcast_core.explain.nowcast import nowcast
from nowcast_core.forecast import Forecast
from nowcast_core.messages import InputError
from nowcast_core.specification import Specification
from nowcast_ui.drawing import theme
from nowcast_ui.drawing.charts import Bars, Chart, Table, ranking
from nowcast_ui.exhibits.nowcast.inflation import year_ahead
from nowcast_ui.language.i18n import _, number, period
from nowcast_ui.language.units import Measure
from nowcast_ui.workspace import Round
from nowcast_ui.workspace.shapes.judgement import Adjustment, by_period, entered
from nowcast_ui.workspace.shapes.record import part_about

DIGITS = 2
_TOO_FEW_TO_TELL = 8
_COMPARED = ("block", "form", "seasonal", "delay", "recipe", "corrections")


@dataclass(frozen=True)
class Frozen:
    """A round with its stored forecast and judgement."""

    round: Round
    forecast: Forecast
    adjustments: list[Adjustment]
    results: Mapping[str, Any]

    @classmethod
    def of(cls, one: Round, results: Mapping[str, Any] | None = None) -> "Frozen":
        results = results or one.results
        return cls(one, Forecast.from_json(results["forecast"]), results["adjustments"], results)

    @property
    def inflation(self) -> "Frozen | None":
        second = self.results.get("inflation")
        return Frozen.of(self.round, second) if second else None

    def about(self, target: str) -> "Frozen":
        return Frozen.of(self.round, part_about(self.results, target))

    @property
    def measure(self) -> Measure:
        return Measure.of(self.forecast)

    @property
    def means(self) -> dict[str, float]:
        return {one.period: one.mean for one in self.forecast.forecasts}

    @property
    def totals(self) -> dict[str, float]:
        added = by_period(self.adjustments)
        return {when: mean + added.get(when, 0.0) for when, mean in self.means.items()}

    def figure(self, when: str | None = None) -> str:
        """`2.15% y/y`, with judgement; by default for the headline period."""
        total = self.totals[when or self.forecast.headline.period]
        return self.measure.stated(total, DIGITS)

    def finding(self, when: str | None = None) -> str:
        when = when or self.forecast.headline.period
        values = {"name": self.round.name, "period": when, "value": self.figure(when)}
        if self.totals[when] == self.means[when]:
            return _("The round “{name}” put {period} at {value}.", **values)
        return _("The round “{name}” put {period} at {value}, with staff judgement.", **values)


def outturns(data: Dataset, frozen: Frozen) -> Mapping[str, float]:
    """What this data says of the round's target, in the round's growth."""
    shown = frozen.forecast
    try:
        spec = Specification(model="naive").changed(target=shown.target, growth=shown.growth)
        return nowcast(data, spec, calibrate=False).history
    except InputError:
        return {}


def figures(frozen: Frozen, known: Mapping[str, float]) -> Table:
    added = by_period(frozen.adjustments)
    reasons = {
        one["period"]: _("Carried from {period}", period=one["source"])
        for one in frozen.adjustments
        if one.get("source", one["period"]) != one["period"]
    } | {
        one["period"]: "{reason} ({author})".format_map(one)
        for one in frozen.adjustments
        if one.get("source", one["period"]) == one["period"]
    }
    cells: dict[str, Mapping[str, object]] = {
        _("Model"): frozen.means,
        _("Staff judgement"): {when: number(v, DIGITS, signed=True) for when, v in added.items()},
        _("With staff judgement"): frozen.totals if added else {},
        _("Outturn"): known,
        _("Reason"): reasons,
    }
    filled = {name: column for name, column in cells.items() if column.keys() & frozen.means}
    return Table(
        title=_("The frozen figures, {unit}", unit=frozen.measure.unit),
        columns=[_("Period"), *filled],
        rows=[[period(when), *(one.get(when) for one in filled.values())] for when in frozen.means],
    )


def make_up(frozen: Frozen) -> Chart:
    """The headline figure (inflation's a year ahead) by block, with judgement as its own bar."""
    now = year_ahead(frozen.forecast) if frozen.results.get("prices") else frozen.forecast.headline
    colours = theme.block_colours(now.contributions)
    bars = [(theme.block_name(b), value, colours[b]) for b, value in now.contributions.items()]
    if added := by_period(frozen.adjustments).get(now.period):
        bars.append((_("Staff judgement"), added, theme.JUDGEMENT))
    names, values, fills = zip(*bars, strict=True)
    labels = [number(value, DIGITS, signed=True) for value in values]
    room = 0.25 * (max(0, *values) - min(0, *values)) or 1
    return ranking(
        names,
        Bars(name=_("Contribution"), values=values, colours=list(fills), labels=labels),
        title=_("What makes up the figure for {period}", period=now.period),
        unit=frozen.measure.unit,
        y_range=(min(values) - room if min(values) < 0 else 0, max(0, *values) + room),
    )


def side_by_side(first: Frozen, second: Frozen) -> Table:
    """Stored figures only. Rounds of unlike targets or growth get no difference."""
    a, b = first.forecast, second.forecast
    alike = (a.target, a.growth) == (b.target, b.growth)

    def change(when: str, before: Mapping[str, float], after: Mapping[str, float]) -> str:
        both = alike and when in first.means and when in second.means
        value = after.get(when, 0.0) - before.get(when, 0.0)
        return number(value if both else None, DIGITS, signed=True)

    added = by_period(first.adjustments), by_period(second.adjustments)
    unlike = _("The rounds show different measures, so they cannot be subtracted.")
    return Table(
        columns=[
            _("Period"),
            *(f"{one.round.name}, {one.measure.unit}" for one in (first, second)),
            *(_("Change"), _("of which the model"), _("of which judgement")),
        ],
        rows=[
            [
                period(when),
                first.totals.get(when),
                second.totals.get(when),
                change(when, first.totals, second.totals),
                change(when, first.means, second.means),
                change(when, *added),
            ]
            for when in sorted(first.means | second.means)
        ],
        note="" if alike else unlike,
    )


def differing_settings(first: Frozen, second: Frozen) -> Table:
    """The keys of the specification and the cells of the series table that differ."""
    before, after = _settings(first), _settings(second)
    return Table(
        title=_("Settings that differ"),
        columns=[_("Setting"), first.round.name, second.round.name],
        rows=[
            [key, *(_setting(one.get(key)) for one in (before, after))]
            for key in before | after
            if before.get(key) != after.get(key)
        ],
    )


def _flat(values: Mapping[str, object], path: str = "") -> dict[str, object]:
    found: dict[str, object] = {}
    for key, one in values.items():
        found |= _flat(one, f"{path}{key}.") if isinstance(one, dict) else {path + key: one}
    return found


def _settings(frozen: Frozen) -> dict[str, object]:
    spec = Specification.from_dict(frozen.results["specification"])
    rows = [SeriesInfo(**row).model_dump() for row in frozen.round.results["series"]]
    blocks = {name: spec.block(name) for name in {row["block"] for row in rows} | set(spec.blocks)}
    table = {
        row["label"] or row["series"]: "; ".join(
            f"{key} = {_setting(row[key])}" for key in _COMPARED if key in row
        )
        for row in rows
    }
    whole = spec.changed(blocks={name: one for name, one in sorted(blocks.items()) if name})
    return _flat(whole.model_dump(mode="json")) | table | {"Nowcast": frozen.round.program}


def _setting(value: object) -> str | None:
    return value if isinstance(value, str | None) else json.dumps(value, ensure_ascii=False)


def judgement_score(rounds: Sequence[Frozen], data: Dataset) -> tuple[str, Table]:
    """Each adjustment against the outturn, beside the model without it, and the verdict."""
    rows, errors = [], []
    for frozen in rounds:
        known = outturns(data, frozen) if frozen.adjustments else {}
        typed = by_period(entered(frozen.adjustments))
        for when, added in by_period(frozen.adjustments).items():
            mean, actual = frozen.means.get(when), known.get(when)
            if mean is None or when not in typed:
                continue
            both = [None, None] if actual is None else [actual - mean, actual - mean - added]
            signed = number(added, DIGITS, signed=True)
            rows.append([frozen.round.name, period(when), mean, signed, actual, *both])
            errors += [] if actual is None else [both]
    own, judged = _("Error of the model"), _("Error with judgement")
    names = [_("Round"), _("Period"), _("Model"), _("Staff judgement"), _("Outturn"), own, judged]
    explained = dict.fromkeys([own, judged], _("The latest outturn less the frozen forecast."))
    replayed = any(one.adjustments and one.round.as_of for one in rounds)
    hindsight = _("Some rounds were frozen on a past as-of month, so hindsight may flatter them.")
    note = hindsight if replayed else ""
    return _verdict(errors), Table(columns=names, rows=rows[::-1], help=explained, note=note)


def _verdict(errors: Sequence[Sequence[float | None]]) -> str:
    if not errors:
        return _("No adjusted period has an outturn yet, so judgement cannot be scored.")
    own, judged = np.array(errors).T
    verdict = _(
        "Of the adjustments with an outturn, {better} of {count} improved on the model. The root "
        "mean squared error is {judged:.2f} with it and {own:.2f} without.",
        better=int((abs(judged) < abs(own)).sum()),
        count=len(errors),
        judged=float(rmse(judged)),
        own=float(rmse(own)),
    )
    few = len(errors) < _TOO_FEW_TO_TELL
    return f"{verdict} {_('That is too few cases to tell skill from luck.')}" if few else verdict
