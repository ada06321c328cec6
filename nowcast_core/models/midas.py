"""The structural regression as a model, on the specification's basis and in y/y rates."""

from nowcast_core.messages import msg
from nowcast_core.models.interface import Rule, register
from nowcast_core.models.shared.structural import structure
from nowcast_core.preparation.panel import Panel
from nowcast_core.specification import Specification


@register(
    "yearly",
    msg("Regression in y/y rates"),
    msg("The shrinkage regression on growth over a year earlier, which needs no seasonal pattern."),
    uses=lambda spec: None,
    panel=lambda settings, spec: settings._replace(basis="yoy"),
)
@register(
    "midas",
    msg("Shrinkage regression"),
    msg("All indicators in one regression, with a moving trend and the weak ones shrunk to zero."),
    uses=lambda spec: None,
)
def fit_midas(panel: Panel, spec: Specification) -> Rule:
    return structure(panel)
