"""Poghosyan's (2015) comparison of VAR, BVAR and FAVAR: RMSE by core series, lag and horizon."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np

from nowcast_core.data.dataset import Dataset, on_grid
from nowcast_core.data.series import SeriesInfo
from nowcast_core.messages import InputError, Message
from nowcast_core.models.favar import scree, with_factors
from nowcast_core.models.shared.bvar_priors import iterate
from nowcast_core.models.shared.var_rule import Variables, in_periods
from nowcast_core.models.var import core_variables, least_squares_var, minnesota_var, with_core
from nowcast_core.preparation.panel import Panel, PanelSettings, panel_of
from nowcast_core.preparation.transforms import Basis, grid_growth
from nowcast_core.progress import Progress, counted, silent
from nowcast_core.specification import Specification, VarSpec

LAGS = HORIZONS = (1, 2, 3, 4)
_PRIORS = tuple(product((0.1, 0.2, 0.3), (1.0, 2.0)))
_EXTRACTIONS = ("pca", "two_step", "qml")
_MOST_ORIGINS, _FEWEST_ORIGINS, _SHARE_TESTED = 40, 4, 3


class Candidate(NamedTuple):
    model: str
    settings: VarSpec


@dataclass(frozen=True, eq=False, kw_only=True)
class VarTable:
    series: tuple[SeriesInfo, ...]
    """The target, then the core series."""
    basis: Basis
    candidates: tuple[Candidate, ...]
    rmse: np.ndarray
    """(series, candidates, horizons); NaN for a model that failed at some origin."""
    origins: tuple[str, ...]
    """The last period known at each origin."""
    eigenvalues: np.ndarray
    """The scree values of the series outside the core, today."""
    notes: tuple[Message, ...]


def var_table(data: Dataset, spec: Specification, progress: Progress = silent) -> VarTable:
    """Refit all models in each of the last periods, on what was then known, and forecast four.

    The window is recursive, or rolling if `spec.window` is set. Errors are in the growth that the
    models work in. Origins and outturns in exceptional periods do not count.
    """
    settings = with_core(PanelSettings.of(data, spec), spec)
    today = panel_of(data, settings._replace(window=None))
    core, target = core_variables(today, spec.var.core), today.target
    series = (target.info, *(today.series[column] for column in core.core))
    names = tuple(info.series for info in series[1:])
    settings = settings._replace(basis=today.basis)
    actual = _outturns(data, today, core)
    usable = np.flatnonzero(~np.isnan(actual).any(axis=1))
    last = [int(p) for p in usable if np.isin(p + np.arange(1 - max(LAGS), 2), usable).all()]
    last = last[max(len(last) - min(len(usable) // _SHARE_TESTED, _MOST_ORIGINS), 0) :]
    too_short = InputError(
        "Comparing the VARs needs about five years in a row of {names}, outside "
        "exceptional periods. Load a longer history.",
        names=", ".join(info.name for info in series),
    )
    if len(last) < _FEWEST_ORIGINS:
        raise too_short
    candidates = tuple(_candidates(spec.var))
    actual = np.pad(actual, ((0, len(HORIZONS)), (0, 0)), constant_values=np.nan)
    forecasts = np.empty((len(last), len(candidates), len(HORIZONS), len(series)))
    delay = max(info.delay for info in series)
    for step, place in enumerate(counted(last, progress)):
        panel = panel_of(data.as_of(min(target.end(place) + delay, data.origin)), settings)
        forecasts[step] = _forecasts(panel, names, candidates, place)
    outturns = actual[np.add.outer(last, HORIZONS)][:, None]
    # An origin at which no model has a forecast, as when a core series is late, counts for none.
    scored = ~np.isnan(outturns) & ~np.isnan(forecasts).all(axis=(1, 2, 3), keepdims=True)
    squares = np.where(scored, forecasts - outturns, 0.0) ** 2
    rmse = np.sqrt(squares.sum(axis=0) / np.where(scored.any(axis=0), scored.sum(axis=0), np.nan))
    if np.isnan(rmse).all():
        raise too_short
    try:
        eigenvalues, notes = scree(data, spec), core.notes
    except InputError as error:
        eigenvalues, notes = np.zeros(0), (*core.notes, error.message)
    return VarTable(
        series=series,
        basis=today.basis,
        candidates=candidates,
        rmse=rmse.transpose(2, 0, 1),
        origins=tuple(target.period(place) for place in last),
        eigenvalues=eigenvalues,
        notes=notes,
    )


def _candidates(chosen: VarSpec) -> Iterator[Candidate]:
    for lags in LAGS:
        base = chosen.model_copy(update={"lags": lags})
        yield Candidate("var", base)
        for tightness, decay in dict.fromkeys((*_PRIORS, (chosen.tightness, chosen.decay))):
            prior = {"tightness": tightness, "decay": decay}
            yield Candidate("bvar", base.model_copy(update=prior))
        for extraction in _EXTRACTIONS:
            yield Candidate("favar", base.model_copy(update={"extraction": extraction}))


def _outturns(data: Dataset, panel: Panel, core: Variables) -> np.ndarray:
    """The core series' growth, with no limit on outliers; NaN in exceptional periods."""
    values = on_grid(data, tuple(panel.columns), panel.first, len(panel.z))
    growth = grid_growth(values, panel.series, panel.basis)
    growth -= panel.scaling.seasonal + panel.scaling.calendar
    growth = (growth - panel.scaling.centre) / panel.scaling.scale
    actual = _in_own_units(
        panel, core, np.column_stack([panel.y, in_periods(panel, core.core, growth)])
    )
    counts = panel.target.observed & panel.usual_periods & panel.in_sample[:: panel.target.step]
    return np.where(counts[:, None], actual, np.nan)


def _in_own_units(panel: Panel, core: Variables, values: np.ndarray) -> np.ndarray:
    """The target and the core series in `values` (periods, n), no longer standardised."""
    summed = np.where(panel.steps == panel.target.step, 1, panel.month_weights.sum())
    centre, scale = (panel.scaling.centre * summed)[core.core], panel.scaling.scale[core.core]
    return np.column_stack([values[:, 0], centre + scale * values[:, 1 : 1 + len(scale)]])


def _forecasts(
    panel: Panel, names: tuple[str, ...], candidates: tuple[Candidate, ...], place: int
) -> np.ndarray:
    """(candidates, horizons, series), from the periods up to `place`."""
    core = core_variables(panel, names)
    result = np.full((len(candidates), len(HORIZONS), 1 + len(names)), np.nan)
    augmented = cache(lambda settings: with_factors(panel, core, settings))
    for row, (model, settings) in enumerate(candidates if len(core.core) == len(names) else ()):
        estimate = minnesota_var if model == "bvar" else least_squares_var
        any_lags = settings.model_copy(update={"lags": 1})  # The factors do not depend on them.
        try:
            rule = estimate(panel, augmented(any_lags) if model == "favar" else core, settings)
        except (InputError, np.linalg.LinAlgError):
            continue
        past = rule.variables.values[: place + 1]
        path = iterate(rule.coefficients, past, np.zeros((len(HORIZONS), past.shape[1])))
        result[row] = _in_own_units(panel, core, path)
    return result
