"""A specification's settings in words: their names, their choices, and how two of them differ."""

from collections.abc import Callable, Iterable, Mapping
from functools import reduce
from typing import Any, NamedTuple

from nowcast_core.data.dataset import Dataset
from nowcast_core.models.interface import models
from nowcast_core.preparation.selection import block_members
from nowcast_core.specification import MAX_LAG, Specification
from nowcast_ui.drawing import theme
from nowcast_ui.language.i18n import N_, _, period, series_name, tr

Value = str | float | None


class Setting(NamedTuple):
    label: str
    help: str
    words: dict[Value, str] = {}  # noqa: RUF012
    """The choices that have names."""
    numbers: Iterable[float] = ()

    def text(self, value: Value) -> str:
        if value in self.words:
            return _(self.words[value])
        return value if isinstance(value, str) else _("{value:g}", value=value)

    def options(self, value: Value) -> dict[Value, str]:
        """The usual choices, and the present one, which a file may have set to something else."""
        return {one: self.text(one) for one in (*self.words, *self.numbers, value)}


_AUTO: dict[Value, str] = {None: N_("Auto")}
_YES_NO: dict[Value, str] = {False: N_("No"), True: N_("Yes")}

OF_BLOCK = {
    "factors": Setting(
        N_("Factors"), N_("How many factors are estimated from the block."), _AUTO, range(1, 13)
    ),
    "var_lags": Setting(
        N_("VAR lags"), N_("Months of their own past that drive the factors."), {}, range(1, 7)
    ),
    "use": Setting(N_("Factor used"), N_("The one factor of the block that enters the equation.")),
    "lag": Setting(
        N_("Lag"),
        N_("How many of the target's periods (usually quarters) the block takes to affect it."),
        numbers=range(MAX_LAG + 1),
    ),
}
SETTINGS = {
    "target_lag": Setting(
        N_("The target's own lag"),
        N_("Adds last period's growth to the equation. Auto leaves it out."),
        _AUTO | _YES_NO,
    ),
    "basis": Setting(
        N_("Basis"),
        N_("The growth that the models work in. Auto takes the previous period's if it can."),
        {"auto": N_("Auto"), "period": N_("On previous period"), "yoy": N_("On a year earlier")},
    ),
    "window": Setting(
        N_("Rolling window, years"),
        N_("Estimate on only the last so many years."),
        {None: N_("All history")},
        (5, 8, 10, 15, 20),
    ),
    "clean": Setting(
        N_("Treat outliers and gaps"),
        N_("Limits outliers, fills gaps and keeps exceptional periods out of estimation."),
        _YES_NO,
    ),
    "panel.factors": Setting(
        N_("Panel factors"), N_("Factors common to all the indicators."), _AUTO, range(1, 9)
    ),
    "panel.var_lags": Setting(
        N_("Their VAR lags"),
        N_("Months of their own past that drive the factors."),
        {},
        range(1, 5),
    ),
    "panel.block_factors": Setting(
        N_("Block factors too"), N_("Adds one factor of its own for each block."), _YES_NO
    ),
    "var.lags": Setting(N_("Lags"), N_("Periods of the past in each equation."), {}, range(1, 5)),
    "var.tightness": Setting(
        N_("Prior tightness"),
        N_("The smaller it is, the harder the coefficients are shrunk."),
        numbers=(0.1, 0.2, 0.3),
    ),
    "var.decay": Setting(
        N_("Lag decay"), N_("How much harder the longer lags are shrunk."), {}, (1.0, 2.0)
    ),
    "var.factors": Setting(
        N_("Factors"), N_("Factors of the indicators outside the core."), {}, range(1, 9)
    ),
    "var.shocks": Setting(
        N_("Shocks"),
        N_("Shocks that drive the factors, at most one each. Principal components ignore it."),
        _AUTO,
        range(1, 9),
    ),
    "var.extraction": Setting(
        N_("Extraction"),
        N_("How the factors are estimated."),
        {
            "pca": N_("Principal components"),
            "two_step": N_("Two-step"),
            "qml": N_("Quasi-likelihood"),
        },
    ),
}
"""By their keys in the specification."""

_PANEL = ("panel.factors", "panel.var_lags")
OF_MODEL = {
    "factors": _PANEL,
    "targeted": _PANEL,
    "em": (*_PANEL, "panel.block_factors"),
    "var": ("var.lags",),
    "bvar": ("var.lags", "var.tightness", "var.decay"),
    "favar": ("var.lags", "var.factors", "var.shocks", "var.extraction"),
}
"""The settings that a model has besides the blocks' and the sample's."""


def value_of(spec: Specification, key: str) -> Any:
    return reduce(getattr, key.split("."), spec)


def start_text(month: str | None) -> str:
    return period(month) if month else _("All history")


def span_text(first: str, last: str) -> str:
    return f"{period(first)} – {period(last)}"


def differences(data: Dataset, old: Specification, new: Specification) -> list[str]:
    """Each block or other setting that differs, such as `Prices: lag 0 → 1`."""

    def series(names: Iterable[str] | None) -> str:
        known = [series_name(data.info(name).name) for name in names or () if name in data.names]
        return _("Auto") if names is None else ", ".join(known) or "–"

    def spans(periods: Iterable[tuple[str, str]]) -> str:
        return ", ".join(span_text(*one) for one in periods) or "–"

    def listed(values: Iterable[object] | None) -> str:
        texts = (_("{value:g}", value=v) if isinstance(v, float) else str(v) for v in values or ())
        return "; ".join(texts) or "–"

    def values(periods: Mapping[str, Iterable[str]]) -> str:
        return listed(f"{series([name])} {period(p)}" for name in periods for p in periods[name])

    described: dict[str, tuple[str, Callable[[Any], str]]] = {
        "model": (N_("Model"), lambda name: tr(models()[name].label) if name in models() else name),
        **{key: (setting.label, setting.text) for key, setting in SETTINGS.items()},
        "var.core": (N_("Core series"), series),
        "start": (N_("Sample start"), start_text),
        "exceptional": (N_("Exceptional periods"), spans),
        "country": (N_("Country's holidays"), lambda code: code or "–"),
        "calendar": (N_("Calendar"), SETTINGS["clean"].text),
        "days_off": (N_("More days off"), listed),
        "days_worked": (N_("More days worked"), listed),
        "accepted": (N_("Values taken in full"), values),
        "rejected": (N_("Values counted as missing"), values),
        "quarter_weights": (N_("Quarters' shares of the year"), listed),
        "weights_from": (N_("Shares taken from"), lambda name: series(name and [name])),
    }
    return _block_differences(data, old, new) + [
        f"{_(label)}: {text(before)} → {text(after)}"
        for key, (label, text) in described.items()
        if (before := value_of(old, key)) != (after := value_of(new, key))
    ]


def _block_differences(data: Dataset, old: Specification, new: Specification) -> list[str]:
    members, found = [block_members(data.table, spec) for spec in (old, new)], []
    for block in members[0] | members[1]:
        before, after = (set(one.get(block, ())) for one in members)
        parts = [_("series added {count}", count=len(after - before))] if after - before else []
        parts += [_("series removed {count}", count=len(before - after))] if before - after else []
        for key, setting in OF_BLOCK.items() if after else ():
            was, now = (setting.text(getattr(spec.block(block), key)) for spec in (old, new))
            label = _(setting.label)
            label = label if label[1:2].isupper() else label[0].lower() + label[1:]
            parts += [f"{label} {was} → {now}"] if was != now else []
        found += [f"{theme.block_name(block)}: {', '.join(parts)}"] if parts else []
    return found
