"""The default model: a weighted average of a few unlike models."""

from nowcast_core.data.dataset import Dataset
from nowcast_core.messages import InputError, msg
from nowcast_core.models.interface import Fitted, Model, add, model_named
from nowcast_core.models.shared.residuals import has_seasons
from nowcast_core.models.shared.structural import structure
from nowcast_core.preparation.panel import PanelSettings, panel_of
from nowcast_core.specification import Specification

WEIGHTS = {"blocks": 0.2, "targeted": 0.2, "midas": 0.6}
"""Fixed, since few quarters cannot tell better ones. Nearby weights score within 1% of these."""
_YOUNG_MONTHS = range(24, 48)
_MOST_YEARLY, _HALFWAY_DRIFT = 0.6, 0.5


def _weights(data: Dataset, spec: Specification, settings: PanelSettings) -> dict[str, float]:
    """The faster the target's seasons drift, the more its y/y rates are worth.

    Seasons that are a random walk leave nothing to adjust, and y/y rates are then the right basis.
    The block model keeps its weight, since its lags are the board's what-if.
    """
    panel = panel_of(data, settings)
    if spec.basis != "auto" or panel.basis != "period" or not has_seasons(panel):
        return WEIGHTS
    try:
        drift = structure(panel).residuals.variances["seasons"]
    except InputError:
        return WEIGHTS | {"yearly": _MOST_YEARLY}
    yearly = _MOST_YEARLY * drift / (drift + _HALFWAY_DRIFT)
    left = 1 - yearly / (1 - WEIGHTS["blocks"])
    others = {name: left * weight for name, weight in WEIGHTS.items() if name != "blocks"}
    return WEIGHTS | others | {"yearly": yearly}


def fit_combination(data: Dataset, spec: Specification, settings: PanelSettings) -> Fitted:
    """Members that cannot be fitted are left out with a note, unless none can."""
    fits, failures = [], []
    for name, weight in _weights(data, spec, settings).items():
        try:
            fits.append((weight, model_named(name).fit(data, spec, settings)))
        except InputError as error:
            failures.append((model_named(name), error))
    if not fits:
        return _naive_instead(data, spec, settings, failures[-1][1])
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


def _naive_instead(
    data: Dataset, spec: Specification, settings: PanelSettings, error: InputError
) -> Fitted:
    """Only for a young data set: in an older one, the error points at something to mend."""
    panel = panel_of(data, settings)
    if panel.origin - panel.target.start + panel.target.step not in _YOUNG_MONTHS:
        raise error
    naive = model_named("naive").fit(data, spec, settings)
    note = msg("This is only the naive forecast: no model can be fitted. {why}", why=error.message)
    return Fitted(naive.members, (note, *panel.notes))


add(
    Model(
        "combination",
        msg("Combination"),
        msg("The average of a few unlike models, your block model among them."),
        fit_combination,
    )
)
