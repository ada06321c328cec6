"""A shock known by the signs of its effects (Uhlig 2005), whatever the order of the series.

With Σ = F F', a shock's impact is F q for a unit vector q. Candidates for q are drawn with each
draw of the VAR, and those whose responses have the assumed signs are kept.
"""

from collections.abc import Mapping

import numpy as np

from nowcast_core.transmission.responses import responses_to

QUARTERS = range(1, 5)
"""When the signs must hold. The quarter of the shock is left free, for policy works with a lag."""
OWN_SHARE = 0.75
"""The shock explains at least this much of its own series' forecast error variance on impact.

Signs alone admit shocks that barely move the rate. Scaled to one point, those put GDP anywhere down
to -10% on both demos. Volpicella (2022) bounds such shares for the same reason.
"""
_CANDIDATES, _ROUNDS = 20, 15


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
