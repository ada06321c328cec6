"""The one interface of all models.

Fitting turns a panel into a `Rule`: a fixed, linear way from standardised data to the target.
Being linear, every rule gives exact contributions and news through the same code. A fitted model
is one or more weighted rules, so a combination is a model like any other.
"""

import importlib
import pkgutil
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

import numpy as np

from nowcast_core.cache import memo
from nowcast_core.data.dataset import Dataset
from nowcast_core.messages import InputError, Message, msg
from nowcast_core.preparation.panel import Panel, PanelSettings, panel_of
from nowcast_core.preparation.target import check_growth
from nowcast_core.specification import Specification

OWN, CONSTANT = -2, -1
"""The last two columns of `Rule.parts`."""
_MOST_UNPUBLISHED_MONTHS = 36
_SINGULAR = msg(
    "The model cannot be estimated, because some series or factors repeat each other. "
    "Use fewer of them, or a longer sample."
)


@dataclass(frozen=True, eq=False)
class Rule(ABC):
    """A fitted model. The panel it is applied to may hold other values and more months.

    Filling unknown values with `expected` ones, and unpublished periods with `path`, must leave
    the forecast unchanged: that is what makes news add up.
    """

    notes: tuple[Message, ...] = field(default=(), kw_only=True)

    @abstractmethod
    def parts(self, panel: Panel) -> np.ndarray:
        """(periods, series + 2): what each indicator, the target's own past and the constant add.

        In the units of `panel.y`. For published periods the sum is a fitted value, and may be NaN.
        """

    def path(self, panel: Panel) -> np.ndarray:
        """The sum of the parts. Override it where that is quicker."""
        return self.parts(panel).sum(axis=1)

    def explained(self, panel: Panel) -> np.ndarray:
        """The parts to show as contributions. What they leave of the path counts as residual."""
        return self.parts(panel)

    def surprises(self, panel: Panel, residual: np.ndarray) -> np.ndarray:
        """Of the `residual` that `explained` leaves, what earlier periods gave no hint of."""
        return np.where(np.arange(len(residual)) < panel.target.published, residual, 0.0)

    @abstractmethod
    def covariance(self, panel: Panel) -> np.ndarray:
        """The covariance of the forecast errors of the periods `panel.ahead`."""

    def expected(self, panel: Panel) -> np.ndarray:
        """`panel.z` with this model's expectation for the values that are still to come."""
        return np.nan_to_num(panel.z)


def constant_parts(panel: Panel, constant: float) -> np.ndarray:
    """`Rule.parts` with nothing in them yet but the constant."""
    parts = np.zeros((len(panel.y), len(panel.series) + 2))
    parts[:, CONSTANT] = constant
    return parts


class Member(NamedTuple):
    name: str
    weight: float
    panel: Panel
    rule: Rule
    path: np.ndarray
    """The target's published values, continued by the rule's forecasts."""
    key: Hashable
    """Equal for equal rules on equal panels."""
    shown_by_growth: dict[str, np.ndarray]

    def shown_path(self, growth: str) -> np.ndarray:
        """`path` as shown growth."""
        if growth not in self.shown_by_growth:
            self.shown_by_growth[growth] = self.panel.target.shown(self.path, growth)
        return self.shown_by_growth[growth]

    def shown(self, growth: str) -> np.ndarray:
        """Shown growth in the periods `panel.ahead`."""
        return self.shown_path(growth)[self.panel.ahead]


class Fitted(NamedTuple):
    members: tuple[Member, ...]
    notes: tuple[Message, ...] = ()

    @property
    def panel(self) -> Panel:
        return self.members[0].panel

    def shown_path(self, growth: str) -> np.ndarray:
        """The members' weighted mean."""
        weights = [one.weight for one in self.members]
        return np.dot(weights, [one.shown_path(growth) for one in self.members])

    def shown(self, growth: str) -> np.ndarray:
        return self.shown_path(growth)[self.panel.ahead]


@dataclass(frozen=True)
class Model:
    name: str
    label: Message
    about: Message
    fit: Callable[[Dataset, Specification, PanelSettings], Fitted]
    benchmark: bool = False


REGISTERED: dict[str, Model] = {}
Estimator = Callable[[Panel, Specification], Rule]


def _every_setting(spec: Specification) -> Hashable:
    return spec.model_dump_json(exclude={"ahead", "skew"})


def register(
    name: str,
    label: Message,
    about: Message,
    *,
    uses: Callable[[Specification], Hashable] = _every_setting,
    panel: Callable[[PanelSettings, Specification], PanelSettings] | None = None,
    benchmark: bool = False,
    quick: bool = False,
) -> Callable[[Estimator], Estimator]:
    """Offer `estimator(panel, spec) -> Rule` as a model.

    `uses` may pick the settings that the estimator reads, so that changing others refits nothing.
    `panel` changes which panel it gets. A `quick` model's fits are cached only briefly.
    """

    def decorate(estimator: Estimator) -> Estimator:
        def fit(data: Dataset, spec: Specification, settings: PanelSettings) -> Fitted:
            given = panel_of(data, panel(settings, spec) if panel else settings)

            def estimate() -> tuple[Rule, np.ndarray, dict[str, np.ndarray]]:
                _check(given)
                try:
                    rule = estimator(given, spec)
                    return rule, completed(rule, given), {}
                except np.linalg.LinAlgError:
                    raise InputError(_SINGULAR) from None

            key = (name, given.key, uses(spec))
            rule, path, shown = memo(key, estimate, quick=quick)
            member = Member(name, 1.0, given.reaching(spec.ahead), rule, path, key, shown)
            return Fitted((member,), given.notes + rule.notes)

        REGISTERED[name] = Model(name, label, about, fit, benchmark)
        return estimator

    return decorate


def completed(rule: Rule, panel: Panel) -> np.ndarray:
    """The target's published values, continued by the rule's forecasts."""
    published = panel.target.published
    return np.concatenate([panel.y[:published], rule.path(panel)[published:]])


def _check(panel: Panel) -> None:
    target = panel.target
    if not target.published:
        raise InputError(
            "The target {name} has too few values to give a growth rate. "
            "Load more of it, or choose a later month.",
            name=target.info.name,
        )
    if target.is_constant:
        raise InputError(
            "The target {name} grows at the same rate in every period, so there is nothing to "
            "forecast. Check its values, or choose another target.",
            name=target.info.name,
        )
    if (target.place(panel.origin) - target.published) * target.step > _MOST_UNPUBLISHED_MONTHS:
        raise InputError(
            "The target {name} stops in {period}, years before the indicators do. "
            "Update it, or choose an earlier month.",
            name=target.info.name,
            period=target.period(target.published - 1),
        )


@cache
def models() -> dict[str, Model]:
    """Every model by name: the default first, the benchmarks last."""
    package = importlib.import_module("nowcast_core.models")
    for module in pkgutil.iter_modules(package.__path__):
        importlib.import_module(f"{package.__name__}.{module.name}")
    default = Specification().model
    ordered = sorted(REGISTERED.values(), key=lambda m: (m.name != default, m.benchmark, m.name))
    return {model.name: model for model in ordered}


def model_named(name: str) -> Model:
    if name not in models():
        raise InputError(
            "There is no model '{name}'. Choose from: {all}.", name=name, all=", ".join(models())
        )
    return models()[name]


def fit(data: Dataset, spec: Specification, settings: PanelSettings | None = None) -> Fitted:
    """Fit `spec.model`. A loop over origins saves time by passing the `settings` of `spec`."""
    check_growth(data.target(spec.target), spec.growth)
    return model_named(spec.model).fit(data, spec, settings or PanelSettings.of(data, spec))
