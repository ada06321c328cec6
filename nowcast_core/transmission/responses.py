"""Impulse responses, to a shock known by an order or by signs. Leading axes run over draws.

With Σ = F F', a shock's impact is F q for a unit vector q. In the recursive order q picks a column
of F. Under sign restrictions (Uhlig 2005), candidates for q are drawn with each draw of the VAR,
and those whose responses have the assumed signs are kept, whatever the order of the series.
"""

from collections.abc import Mapping

import numpy as np

from nowcast_core.models.shared.bvar_priors import iterate

QUARTERS = range(1, 5)
"""When the signs must hold. The quarter of the shock is left free, for policy works with a lag."""
OWN_SHARE = 0.75
"""The shock explains at least this much of its own series' forecast error variance on impact.

Signs alone admit shocks that barely move the rate. Scaled to one point, those put GDP anywhere down
to -10% on both demos. Volpicella (2022) bounds such shares for the same reason.
"""
_CANDIDATES, _ROUNDS = 20, 15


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


def recursive_impact(factor: np.ndarray, shock: int) -> np.ndarray:
    """Of a unit shock. F is lower triangular, so the series ordered before it wait a quarter."""
    return factor[..., shock] / factor[..., shock, shock, None]


def restricted_impacts(
    coefficients: np.ndarray,
    factors: np.ndarray,
    shock: int,
    signs: Mapping[int, int],
    rng: np.random.Generator,
) -> tuple[np.ndarray, np.ndarray, float]:
    """The draws kept, their impacts (kept, n) of a unit shock, and the share that fitted.

    `signs` has +1 or -1 by series. At most as many are kept as there are draws.
    """
    draws, n = factors.shape[:2]
    orthogonal = responses_to(coefficients[:, None], factors.mT, QUARTERS[-1])
    bound = orthogonal[:, :, QUARTERS.start :, list(signs)] * np.array(list(signs.values()))
    bound = bound.reshape(draws, n, -1)
    own = factors[:, shock] / np.linalg.norm(factors[:, shock], axis=1, keepdims=True)
    kept: list[np.ndarray] = []
    impacts = []
    while len(kept) < _ROUNDS and sum(len(one) for one in kept) < draws:
        q = _near(own, rng)
        # Candidate by candidate, so that the first ones kept are spread over all the draws.
        candidate, draw = np.nonzero((q @ bound > 0).all(axis=2).T)
        kept.append(draw)
        impacts.append(np.matvec(factors[draw], q[draw, candidate]))
    impact = np.concatenate(impacts)
    share = len(impact) / (len(kept) * draws * _CANDIDATES)
    return np.concatenate(kept)[:draws], (impact / impact[:, [shock]])[:draws], share


def _near(own: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Unit vectors (draws, candidates, n) with (q'own)² ≥ OWN_SHARE; the rest is even on a ball."""
    draws, n = own.shape
    own = own[:, None]
    rest = rng.standard_normal((draws, _CANDIDATES, n))
    rest -= np.vecdot(rest, own)[..., None] * own
    rest /= np.linalg.norm(rest, axis=2, keepdims=True)
    other_share = (1 - OWN_SHARE) * rng.random((draws, _CANDIDATES, 1)) ** (2 / (n - 1))
    return np.sqrt(1 - other_share) * own + np.sqrt(other_share) * rest
