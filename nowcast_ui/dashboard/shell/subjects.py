"""Growth and inflation each have a specification. The pages show one, and the other is parked."""

from typing import Literal

from nowcast_core.data.series import TARGET
from nowcast_core.explain.inflation import inflation_specification
from nowcast_core.messages import InputError
from nowcast_core.specification import Specification
from nowcast_ui.dashboard.shell.session import Choices
from nowcast_ui.language.i18n import _
from nowcast_ui.language.units import Measure

Subject = Literal["growth", "inflation"]


def _key(choices: Choices, parked: str) -> str:
    return f"{choices.dataset}/{parked}"


def subject(choices: Choices) -> Subject:
    """Growth again if a specification of growth has been loaded over that of inflation."""
    parked = choices.other_specs.get(_key(choices, "growth"))
    if parked is None:
        return "growth"
    marked = [row.series for row in choices.whole().table if row.block == TARGET]
    of_growth = [parked.target] if parked.target else marked
    return "growth" if choices.spec.target in (None, *of_growth) else "inflation"


def growth_spec(choices: Choices) -> Specification:
    if subject(choices) == "growth":
        return choices.spec
    return choices.other_specs[_key(choices, "growth")]


def inflation_spec(choices: Choices) -> Specification:
    """Raises `InputError` with what is needed, if there are no prices to forecast beside growth."""
    if subject(choices) == "inflation":
        return choices.spec
    data, parked = choices.whole(), choices.other_specs.get(_key(choices, "inflation"))
    known = parked and parked.target in data.names
    spec = parked if parked and known else inflation_specification(data, like=choices.spec)
    if spec.target == data.target(choices.spec.target).series:
        raise InputError("The target is itself the price series.")
    return spec


def subject_names(choices: Choices) -> dict[str, str]:
    """Empty if there is nothing to choose between."""
    try:
        inflation_spec(choices)
        target = Measure.chosen(choices.whole(), growth_spec(choices))
    except InputError:
        return {}
    return {"growth": target.name, "inflation": _("Inflation")}


def switched(choices: Choices, wanted: str) -> Choices:
    """The choices that show this subject. Pages are drawn afresh, since its periods may differ."""
    shown = subject(choices)
    if wanted == shown:
        return choices
    spec = inflation_spec(choices) if wanted == "inflation" else growth_spec(choices)
    parked = {k: v for k, v in choices.other_specs.items() if k != _key(choices, wanted)}
    parked[_key(choices, shown)] = choices.spec
    return choices.changed(spec=spec, other_specs=parked, revision=choices.revision + 1)


def with_inflation(choices: Choices, spec: Specification) -> Choices:
    """The choices with this as the specification of inflation."""
    if subject(choices) == "inflation":
        return choices.changed(spec=spec, revision=choices.revision + 1)
    return choices.changed(other_specs=choices.other_specs | {_key(choices, "inflation"): spec})
