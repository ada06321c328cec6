"""The default model: a weighted average of a few unlike models."""

import numpy as np

from nowcast_core.data.dataset import Dataset
from nowcast_core.messages import InputError, msg
from nowcast_core.models.interface import REGISTERED, Fitted, Model, model_named
from nowcast_core.models.shared.structural import structure
from nowcast_core.preparation.panel import Panel, PanelSettings, panel_of
from nowcast_core.specification import Specification

WEIGHTS = {"blocks": 0.2, "targeted": 0.2, "midas": 0.6}
"""Fixed, since few quarters cannot tell better ones. Nearby weights score within 1% of these."""
_YOUNG_MONTHS = range(24, 48)
_MOST_YEARLY, _HALFWAY_DRIFT = 0.6, 0.5
_MOST_ANCHOR, _PERSISTENT = 0.5, 0.3


def _weights(panel: Panel, spec: Specification) -> dict[str, float]:
    """The block model always keeps its weight, since its lags are the board's what-if."""
    if spec.basis != "auto" or panel.basis != "period":
        return WEIGHTS
    if panel.target.step == 1:
        name, weight = "anchor", _anchors_weight(panel)
    else:
        name, weight = "yearly", _yearly_weight(panel)
    left = 1 - weight / (1 - WEIGHTS["blocks"])
    others = {other: left * share for other, share in WEIGHTS.items() if other != "blocks"}
    return WEIGHTS | others | {name: weight} if weight else WEIGHTS


def _yearly_weight(panel: Panel) -> float:
    """Seasons that are a random walk leave nothing to adjust, and y/y rates are then right.

    But they know nothing of base effects, and would repeat a crisis a year later.
    """
    published = panel.target.published
    last_year = slice(max(published - panel.target.per_year, 0), published)
    if not panel.target.has_seasons or not panel.usual_periods[last_year].all():
        return 0
    try:
        drift = structure(panel).residuals.variances["seasons"]
    except InputError:
        return _MOST_YEARLY
    return _MOST_YEARLY * drift / (drift + _HALFWAY_DRIFT)


def _anchors_weight(panel: Panel) -> float:
    """It grows with the autocorrelation of monthly growth, which prices have and output lacks."""
    growth = panel.y[panel.estimation]
    departures = growth - growth.sum() / max(len(growth), 1)
    persistence = departures[1:] @ departures[:-1] / max(departures @ departures, 1e-300)
    return _MOST_ANCHOR * float(np.clip(persistence / _PERSISTENT, 0, 1))


def fit_combination(data: Dataset, spec: Specification, settings: PanelSettings) -> Fitted:
    """Members that cannot be fitted are left out with a note, unless none can."""
    panel, failures = panel_of(data, settings), []
    fits: list[tuple[float, Fitted]] = []
    for name, weight in _weights(panel, spec).items():
        try:
            fitted = model_named(name).fit(data, spec, settings)
            if fits and fitted.panel.target.published != panel.target.published:
                raise InputError(
                    "A gap in {name} leaves its latest growth on a year earlier unknown. "
                    "Fill in the gap if you can.",
                    name=panel.target.info.name,
                )
            fits.append((weight, fitted))
        except InputError as error:
            failures.append((model_named(name), error))
    if not fits:
        return _naive_instead(data, spec, panel, failures[-1][1])
    # What another basis does without is not left out of the combination.
    basis = fits[0][1].panel.basis
    notes = [note for _, one in fits if one.panel.basis == basis for note in one.notes]
    notes += [
        msg("The combination does without '{model}'. {why}", model=model.label, why=error.message)
        for model, error in failures
    ]
    total = sum(weight for weight, _ in fits)
    members = tuple(one.members[0]._replace(weight=weight / total) for weight, one in fits)
    return Fitted(members, tuple(notes))


def _naive_instead(data: Dataset, spec: Specification, panel: Panel, error: InputError) -> Fitted:
    """Only for a young data set: in an older one, the error points at something to mend."""
    if panel.origin - panel.target.start + panel.target.step not in _YOUNG_MONTHS:
        raise error
    naive = model_named("naive").fit(data, spec, panel.settings)
    note = msg("This is only the naive forecast: no model can be fitted. {why}", why=error.message)
    return Fitted(naive.members, (note, *panel.notes))


REGISTERED["combination"] = Model(
    "combination",
    msg("Combination"),
    msg("A weighted average of a few unlike models, your block model among them."),
    fit_combination,
)
