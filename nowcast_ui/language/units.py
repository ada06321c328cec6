"""What a target's figures measure, in words: growth in per cent, a rate's change, or a value."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from nowcast_core.data.dataset import Dataset
from nowcast_core.data.forms import UNITLESS, YEAR_ON_YEAR
from nowcast_core.data.series import SeriesInfo
from nowcast_core.forecast import Forecast
from nowcast_core.specification import Specification
from nowcast_ui.language.i18n import _, number, percent, series_name, share

_FORM_IN_WORDS = re.compile(
    r"\s*[,(][^,(]*(%|= ?100|year to date|since january|y/y|annuali[sz]ed|с начала года|"
    r"нарастающ|накоплен|к (соотв|аналог|пред)).*",
    re.IGNORECASE,
)


def points(value: float, digits: int = 1, signed: bool = True) -> str:
    return _("{value} pp", value=number(value, digits, signed))


def band_name(coverage: float) -> str:
    return _("{share} band", share=share(coverage))


def series_names(rows: Iterable[SeriesInfo]) -> dict[str, str]:
    return {row.series: series_name(row.name) for row in rows}


def plain_name(label: str, form: str) -> str:
    """Without the clause that says how it is published, which need not be how it is shown."""
    name = series_name(label)
    if form in ("level", "rate", "asis"):
        return name
    return series_name(_FORM_IN_WORDS.sub("", name)) or name


class Measure(NamedTuple):
    """A target and the way it is shown. `form` is its form in the series table."""

    name: str
    frequency: str = "Q"
    growth: str = "yoy"
    form: str = "level"

    @classmethod
    def of(cls, forecast: Forecast) -> "Measure":
        name = plain_name(forecast.label, forecast.form)
        return cls(name, forecast.frequency, forecast.growth, forecast.form)

    @classmethod
    def chosen(cls, data: Dataset, spec: Specification) -> "Measure":
        target = data.target(spec.target)
        return cls(plain_name(target.name, target.form), target.frequency, spec.growth, target.form)

    def growth_names(self) -> dict[str, str]:
        step = _("m/m") if self.frequency == "M" else _("q/q")
        return {
            "yoy": _("y/y"),
            "qoq": step,
            "saar": _("{step} annualised", step=step),
            "ytd": _("year to date"),
        }

    def growths(self) -> dict[str, str]:
        """Those that this target can show."""
        names = self.growth_names()
        if self.form == "asis":
            return {"yoy": names["yoy"]}
        return {key: names[key] for key in ("yoy", "ytd")} if self.form in YEAR_ON_YEAR else names

    @property
    def basis(self) -> str:
        """`y/y`, `q/q` and so on; empty for a series that is used as it is."""
        if self.growth == "yoy" and self.form.startswith("ytd"):
            return _("y/y (month alone)") if self.frequency == "M" else _("y/y (quarter alone)")
        return "" if self.form == "asis" else self.growth_names()[self.growth]

    @property
    def unit(self) -> str:
        """For an axis: `% y/y`."""
        if self.form == "asis":
            return _("as published")
        return _("pp {basis}", basis=self.basis) if self.form == "rate" else f"% {self.basis}"

    def figure(self, value: float, digits: int = 1) -> str:
        """`2.1%`."""
        if self.form == "asis":
            return number(value, digits)
        return points(value, digits) if self.form == "rate" else percent(value, digits)

    def stated(self, value: float, digits: int = 1) -> str:
        """`2.1% y/y`."""
        return f"{self.figure(value, digits)} {self.basis}".strip()

    def annual(self) -> "Measure":
        """That of the target's calendar years."""
        return self._replace(growth="yoy", form=self.form if self.form in UNITLESS else "level")

    def change(self, value: float, digits: int = 1) -> str:
        """A difference between two figures: `+0.2 pp`."""
        return number(value, digits, signed=True) if self.form == "asis" else points(value, digits)
