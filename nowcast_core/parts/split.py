"""Nowcast each part with the target's own model, and reconcile the parts to the headline.

A part contributes its share in the base period times its growth, and the remainder is the rest.
The headline stays as it is. What the forecasts of the parts and the remainder leave of it is shared
among them in proportion to their error variances (Stone, Champernowne and Meade 1942):

    reconciled[i] = own[i] + (headline - sum of own) variance[i] / sum of variances
"""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from nowcast_core.cache import memo
from nowcast_core.data import forms
from nowcast_core.data.dataset import Dataset
from nowcast_core.evaluation.fans import standard_errors
from nowcast_core.evaluation.points import point_of
from nowcast_core.evaluation.replay import Replay
from nowcast_core.messages import InputError, msg
from nowcast_core.models.interface import fit
from nowcast_core.parallel import each
from nowcast_core.parts.result import REMAINDER, Parts, PartScore, PeriodParts
from nowcast_core.parts.weights import Shares, shares
from nowcast_core.preparation.target import Target
from nowcast_core.progress import Progress, silent
from nowcast_core.specification import PartsSpec, Specification

_REMAINDER_YEARS = 10
_MOST_ORIGINS, _FEWEST_ORIGINS = 20, 4


class _Path(NamedTuple):
    """A series' growth by period, published and then forecast, and its standard errors."""

    target: Target
    growth: np.ndarray
    errors: np.ndarray
    stop: int


class _Split(NamedTuple):
    """Arrays are (periods,) or (periods, parts), in the growth that is shown."""

    whole: Target
    parts: list[Target]
    headline: int
    total: np.ndarray
    own: np.ndarray
    growth: np.ndarray
    contributions: np.ndarray
    weights: np.ndarray
    shares: Shares


def nowcast_parts(
    data: Dataset,
    spec: Specification | None = None,
    of: Sequence[str] = (),
    *,
    accuracy: bool = True,
    progress: Progress = silent,
) -> Parts:
    """The target by the parts named in `of`, or else in the specification.

    Their `accuracy` takes a refit of every part at up to 20 earlier origins.
    """
    spec = spec or Specification()
    if of:
        spec = spec.changed(parts=spec.parts.model_dump() | {"of": tuple(of)})
    _check(data, spec)
    split, names = _split(data, spec), spec.parts.of
    whole = split.whole

    def periods(places: range) -> tuple[PeriodParts, ...]:
        return tuple(
            PeriodParts(
                period=whole.period(place),
                mean=float(split.total[place]),
                contributions=dict(zip(names, added.tolist(), strict=True))
                | {REMAINDER: float(split.total[place] - added.sum())},
                growth=dict(zip(names, split.growth[place].tolist(), strict=True)),
            )
            for place in places
            if np.isfinite((added := split.contributions[place]).sum() + split.total[place])
        )

    notes, slowest = split.shares.notes, min(split.parts, key=lambda part: part.published)
    if slowest.published < whole.published:
        late = msg(
            "Some parts are published only to {period}, so their later bars are estimates.",
            period=slowest.period(slowest.published - 1),
        )
        notes = [*notes, late]
    return Parts(
        labels={name: data.info(name).name for name in names},
        period=whole.period(split.headline),
        weights=dict(zip(names, (100 * split.weights[split.headline]).tolist(), strict=True)),
        weights_from=split.shares.source,
        history=periods(range(whole.published)),
        forecasts=periods(range(whole.published, len(split.total))),
        accuracy=_accuracy(data, spec, split, progress) if accuracy else {},
        warnings=tuple(notes),
    )


def _check(data: Dataset, spec: Specification) -> None:
    whole, names = data.target(spec.target), spec.parts.of
    if len(set(names)) < max(len(names), 2) or {whole.series, REMAINDER} & set(names):
        raise InputError(
            "Name two or more different series that make up {name}, such as its sectors, and "
            "not the total itself.",
            name=whole.name,
        )
    for row in (whole, *map(data.info, names)):
        if row.frequency != whole.frequency:
            raise InputError(
                "{name} has another frequency than {target}. Choose parts of the same one.",
                name=row.name,
                target=whole.name,
            )
        negative = row.form == "level" and (data.series(row.series) <= 0).any()
        if negative or row.form in forms.UNITLESS:
            raise InputError(
                "{name} has no growth rate, so it cannot be weighted. Leave a balance such as "
                "inventories to the remainder, and name exports and imports apart.",
                name=row.name,
            )


def _path(data: Dataset, spec: Specification, growth: str) -> _Path:
    fitted = fit(data, spec)
    target, ahead = fitted.panel.target, fitted.panel.ahead
    values, errors = target.history(spec.growth).copy(), np.zeros(len(target.steps))
    values[ahead] = point_of(fitted, spec.growth).means
    errors[ahead] = standard_errors(fitted, growth)
    return _Path(target, values, errors, ahead.stop)


def _part_path(data: Dataset, spec: Specification, name: str, growth: str) -> _Path:
    own = spec.changed(target=name, quarter_weights=None, weights_from=None)
    try:
        return _path(data, own, growth)
    except InputError as error:
        label = data.info(name).name
        raise InputError(
            "The part {name} cannot be forecast. {why}", name=label, why=error.message
        ) from None


def _split(data: Dataset, spec: Specification) -> _Split:
    return memo(("parts split", data.key, spec.model_dump_json()), partial(_reconciled, data, spec))


def _reconciled(data: Dataset, spec: Specification) -> _Split:
    """Annualised rates do not add up, so they are worked out on the previous period and scaled."""
    plain = spec.changed(parts=PartsSpec())
    growth = "qoq" if spec.growth == "saar" else spec.growth
    whole = _path(data, plain, growth)
    paths = [_part_path(data, plain, name, growth) for name in spec.parts.of]
    target, stop, targets = whole.target, whole.stop, [path.target for path in paths]
    per_year, power = target.per_year, target.annualised(spec.growth)
    found = shares(data, spec, target, targets)
    weights = found.at_base(growth, per_year)[:stop]
    shown = np.column_stack([path.growth[:stop] for path in (whole, *paths)])
    rates = _compounded(shown, 1 / power)
    total, own = rates[:, 0], weights * rates[:, 1:]
    variances = (weights * np.column_stack([path.errors[:stop] for path in paths])) ** 2

    known = min(one.published for one in (target, *targets))
    rest, rest_variances = _remainder(total - own.sum(axis=1), known, per_year, growth)
    if np.isnan(own[target.published :].sum() + rest[-1]):
        raise InputError(
            "The parts have too little history in common with {name}. Load more of them.",
            name=target.info.name,
        )
    gap = (total - own.sum(axis=1) - rest) / (variances.sum(axis=1) + rest_variances + 1e-300)
    gap[:known] = 0
    added = own + variances * gap[:, None]
    moved = np.divide(added - own, weights, out=np.zeros_like(own), where=weights != 0)
    scale = np.divide(shown[:, 0], total, out=np.full(stop, float(power)), where=total != 0)
    return _Split(
        whole=target,
        parts=targets,
        headline=max(target.place(data.origin), target.published),
        total=shown[:, 0],
        own=shown[:, 1:],
        growth=_compounded(rates[:, 1:] + moved, power),
        contributions=added * scale[:, None],
        weights=weights,
        shares=found,
    )


def _compounded(growth: np.ndarray, periods: float) -> np.ndarray:
    return growth if periods == 1 else forms.from_log(periods * forms.to_log(growth))


def _remainder(
    values: np.ndarray, known: int, per_year: int, growth: str
) -> tuple[np.ndarray, np.ndarray]:
    """The remainder from period `known` on, and its error variances.

    It returns to its median, by an autoregression on the previous period and, for the base effect,
    on the same period a year before. A rate on the previous period is taken to return at once.
    """
    past = values[:known][~np.isnan(values[:known])][-_REMAINDER_YEARS * per_year :]
    result, variances = values.copy(), np.zeros(len(values))
    if not past.size:
        return result * np.nan, variances
    usual = np.median(past)
    away = np.concatenate([np.zeros(per_year), past - usual])
    lags = np.column_stack([away[per_year - 1 : -1], away[:-per_year]])
    slopes = np.linalg.lstsq(lags, away[per_year:])[0] * (growth != "qoq")
    carry, base = np.clip(slopes, [0, -0.5], [0.9, 0])
    for place in range(known, len(values)):
        away = np.append(away, carry * away[-1] + base * away[-per_year])
        result[place] = usual + away[-1]
    shock = np.mean((past - usual - lags @ [carry, base]) ** 2)
    variances[known:] = shock * np.cumsum(carry ** (2 * np.arange(len(values) - known)))
    return result, variances


def _accuracy(
    data: Dataset, spec: Specification, now: _Split, progress: Progress
) -> dict[str, PartScore]:
    """Scored at the same month of earlier quarters, outside the exceptional periods."""
    whole, replay = now.whole, Replay(data, spec)
    earliest = whole.start + 0.6 * (data.origin - whole.start)
    origins = [
        origin
        for origin in range(data.origin - 3, int(earliest), -3)
        if whole.place(origin) < whole.published
        and not replay.is_exceptional(origin, whole.end(whole.place(origin)))
    ][:_MOST_ORIGINS]
    outturns = np.column_stack([part.history(spec.growth) for part in now.parts])
    made = [one for one in each(partial(_made_at, data, spec), origins, progress) if one]
    errors = np.array([outturns[place] - forecasts for place, forecasts in made])
    scores = {}
    for column, name in enumerate(spec.parts.of if made else ()):
        own = errors[np.isfinite(errors[:, :, column]).all(axis=1), :, column]
        if len(own) >= _FEWEST_ORIGINS:
            rmse, alone, naive = np.sqrt((own**2).mean(axis=0)).tolist()
            scores[name] = PartScore(
                forecasts=len(own), rmse=rmse, unreconciled_rmse=alone, naive_rmse=naive
            )
    return scores


def _made_at(data: Dataset, spec: Specification, origin: int) -> tuple[int, np.ndarray] | None:
    """The headline's place, and the parts' reconciled, own and naive forecasts for it."""
    try:
        then = _split(data.as_of(origin), spec)
    except InputError:
        return None
    naive = [then.own[part.published - 1, column] for column, part in enumerate(then.parts)]
    return then.headline, np.array([then.growth[then.headline], then.own[then.headline], naive])
