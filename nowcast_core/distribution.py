"""A forecast's distribution: the fan."""

from dataclasses import dataclass

import numpy as np
import scipy


@dataclass(frozen=True)
class Distribution:
    """A two-piece Student t (normal if `dof` is None) about `centre`.

    The scale is scale * (1 - skew) below the centre and scale * (1 + skew) above it, so the chance
    of ending above the centre is (1 + skew) / 2. A `low_dof` gives the lower half its own tail.
    """

    centre: float
    scale: float
    dof: float | None = None
    skew: float = 0.0
    low_dof: float | None = None

    def _dof(self, below: bool) -> float | None:
        return self.low_dof if below and self.low_dof else self.dof

    def quantile(self, probability: float) -> float:
        below = (1 - self.skew) / 2
        if probability < below:
            side, inner = 1 - self.skew, probability / (2 * below)
        else:
            side, inner = 1 + self.skew, 0.5 + (probability - below) / (1 + self.skew)
        dof = self._dof(probability < below)
        unit = scipy.special.ndtri(inner) if dof is None else scipy.special.stdtrit(dof, inner)
        return float(self.centre + self.scale * side * unit)

    def chance_below(self, value: float) -> float:
        side = 1 - self.skew if value < self.centre else 1 + self.skew
        unit = (value - self.centre) / max(self.scale * side, np.finfo(float).tiny ** 0.5)
        dof = self._dof(value < self.centre)
        inner = scipy.special.ndtr(unit) if dof is None else scipy.special.stdtr(dof, unit)
        return float((1 - self.skew) / 2 + side * (inner - 0.5))

    def skewed(self, skew: float) -> "Distribution":
        """Staff's judgement: the two-piece normal with this centre and this width of 90% band."""
        if not skew:
            return self
        low, high = Distribution(0.0, 1.0, skew=skew).band(0.9)
        width = self.quantile(0.95) - self.quantile(0.05)
        return Distribution(self.centre, width / (high - low), skew=skew)

    def band(self, coverage: float) -> tuple[float, float]:
        """The central range that holds this share of outcomes."""
        return self.quantile(0.5 - coverage / 2), self.quantile(0.5 + coverage / 2)
