"""The default model: the plain average of a few unlike models."""

from nowcast_core.data.dataset import Dataset
from nowcast_core.messages import InputError, msg
from nowcast_core.models.interface import Fitted, Model, add, model_named
from nowcast_core.preparation.panel import PanelSettings
from nowcast_core.specification import Specification

MEMBERS = ("blocks", "targeted", "midas")


def fit_combination(data: Dataset, spec: Specification, settings: PanelSettings) -> Fitted:
    """Members that cannot be fitted are left out with a note, unless none can."""
    fits, failures = [], []
    for model in map(model_named, MEMBERS):
        try:
            fits.append(model.fit(data, spec, settings))
        except InputError as error:
            failures.append((model, error))
    if not fits:
        raise failures[-1][1]
    notes = [note for one in fits for note in one.notes]
    notes += [
        msg("The combination does without '{model}'. {why}", model=model.label, why=error.message)
        for model, error in failures
    ]
    members = tuple(one.members[0]._replace(weight=1 / len(fits)) for one in fits)
    return Fitted(members, tuple(notes))


add(
    Model(
        "combination",
        msg("Combination"),
        msg("The average of a few unlike models, your block model among them."),
        fit_combination,
    )
)
