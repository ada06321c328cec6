"""Impulse responses and the chance of recession. Leading axes run over posterior draws."""

import numpy as np

from nowcast_core.models.shared.bvar_priors import iterate


def impulse_responses(
    coefficients: np.ndarray, factor: np.ndarray, shock: int, size: float, horizon: int
) -> np.ndarray:
    """Responses (..., horizon + 1, n) to a shock that moves series `shock` by `size` on impact.

    `factor` is the lower Cholesky factor of Σ, so series ordered before the shock wait a quarter.
    """
    impact = size * factor[..., shock] / factor[..., shock, shock, None]
    return responses_to(coefficients, impact, horizon)


def responses_to(coefficients: np.ndarray, impact: np.ndarray, horizon: int) -> np.ndarray:
    """Responses (..., horizon + 1, n) to a shock that moves the series by `impact` (..., n)."""
    k, n = coefficients.shape[-2:]
    shocks = np.zeros((*impact.shape[:-1], horizon + 1, n))
    shocks[..., 0, :] = impact
    without_constant = coefficients * (np.arange(k) > 0)[:, None]
    return iterate(without_constant, np.zeros((k, n)), shocks)


def following(responses: np.ndarray, shock: int, path: np.ndarray) -> np.ndarray:
    """Responses (draws, quarters, n) to the run of shocks that keeps series `shock` on `path`.

    Each quarter's shock makes up what the earlier ones leave. After `path` there are no more.
    """
    total = np.zeros_like(responses)
    for quarter, wanted in enumerate(path):
        size = (wanted - total[:, quarter, shock]) / responses[:, 0, shock]
        total[:, quarter:] += size[:, None, None] * responses[:, : total.shape[1] - quarter]
    return total


def recession_chance(past: np.ndarray, paths: np.ndarray) -> float:
    """The share of `paths` (draws, H) with two falls in a row; the first may be the last known."""
    known = np.broadcast_to(past[-2:], (len(paths), 2))
    falls = np.diff(np.hstack([known, paths])) < 0
    return float((falls[:, 1:] & falls[:, :-1]).any(axis=1).mean())
