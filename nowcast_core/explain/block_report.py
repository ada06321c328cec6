"""The block model laid open: its equation, its loadings and each block's pull."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from nowcast_core.cache import memo
from nowcast_core.contribution_keys import CONSTANT, OWN_PAST
from nowcast_core.data.dataset import Dataset
from nowcast_core.data.periods import period_label
from nowcast_core.models.interface import fit
from nowcast_core.models.shared.block_factors import BlockFactors
from nowcast_core.models.shared.factor_equation import FactorEquation
from nowcast_core.preparation.panel import Panel
from nowcast_core.specification import Specification

_PULL_MONTHS = 120


@dataclass(frozen=True, eq=False, kw_only=True)
class BlockDetail:
    loadings: pd.DataFrame
    """By series name, with the factors as columns 1, 2, ..."""
    shares: tuple[float, ...]
    """Of the block's variance, cumulative over its factors."""


@dataclass(frozen=True, eq=False, kw_only=True)
class BlockReport:
    basis: str
    equation: pd.DataFrame
    """Columns: `term` (a block, `constant` or `own_past`), `factor` (from 1; 0 for those two),
    `lag`, `coefficient`, `standard_error`, `p_value`."""
    periods: int
    sample: tuple[str, str]
    akaike: float
    schwarz: float
    adjusted_r2: float
    blocks: dict[str, BlockDetail]


def block_report(data: Dataset, spec: Specification) -> BlockReport:
    """The block model of this specification, whichever model it selects."""
    member = fit(data, spec.changed(model="blocks")).members[0]
    panel, rule = member.panel, member.rule
    assert isinstance(rule, FactorEquation)
    estimate = rule.estimate
    terms = [(CONSTANT, 0, 0), *((t.block, t.factor + 1, t.lag) for t in rule.terms)]
    terms += [(OWN_PAST, 0, 1)] * len(rule.own)
    equation = pd.DataFrame(terms, columns=["term", "factor", "lag"]).assign(
        coefficient=estimate.coefficients,
        standard_error=estimate.standard_errors,
        p_value=estimate.p_values,
    )
    akaike, schwarz, r2 = estimate.criteria.tolist()
    first, last = rule.rows[[0, -1]].tolist()
    return BlockReport(
        basis=panel.basis,
        equation=equation,
        periods=estimate.periods,
        sample=(panel.target.period(first), panel.target.period(last)),
        akaike=akaike,
        schwarz=schwarz,
        adjusted_r2=r2,
        blocks={name: _detail(panel, block) for name, block in rule.blocks.items()},
    )


def block_pulls(data: Dataset, spec: Specification) -> dict[str, pd.DataFrame]:
    """What each block adds to growth, in points, month by month and into the forecast.

    That is the block's term of the equation, had a period ended in that month: for a quarterly
    target, the pull on three months' growth over the three before (over a year earlier on the y/y
    basis). The columns are `pull` and its `standard_error`, from the factor and its coefficient.
    """
    member = fit(data, spec.changed(model="blocks")).members[0]
    panel, rule = member.panel, member.rule
    assert isinstance(rule, FactorEquation)
    key = ("pulls", member.key, spec.ahead)
    return memo(key, lambda: {name: _pull(panel, rule, name) for name in rule.blocks})


def _pull(panel: Panel, rule: FactorEquation, name: str) -> pd.DataFrame:
    block, step = rule.blocks[name], panel.target.step
    places = [place for place, term in enumerate(rule.terms, 1) if term.block == name]
    terms = [rule.terms[place - 1] for place in places]
    seen = max(int(np.isnan(panel.z[:, block.columns]).all(axis=1).argmin()), block.start)
    stop = panel.ahead.stop * step
    reach = max(term.lag for term in terms) * step + len(panel.month_weights) - 1
    rows = np.arange(max(seen + reach, stop - _PULL_MONTHS), stop)
    weights = np.zeros((len(terms), len(rows), len(panel.z) - block.start, block.count))
    for number, term in enumerate(terms):
        for back, weight in enumerate(panel.month_weights, term.lag * step + block.start):
            weights[number, np.arange(len(rows)), rows - back, term.factor] = weight
    smoother, slopes = block.smoother(panel), rule.estimate.coefficients[places]
    factors = np.einsum("nrtf,tf->rn", weights, smoother.states[:, : block.count])
    of_factors = np.diag(smoother.covariance_of(np.tensordot(slopes, weights, 1)))
    of_slopes = (factors @ rule.estimate.covariance[np.ix_(places, places)] * factors).sum(axis=1)
    error = np.sqrt(np.maximum(of_factors + of_slopes, 0))
    index = [period_label(panel.first + row) for row in rows.tolist()]
    return pd.DataFrame({"pull": factors @ slopes, "standard_error": error}, index)


def _detail(panel: Panel, block: BlockFactors) -> BlockDetail:
    names, numbers = [panel.series[c].series for c in block.columns], range(1, block.count + 1)
    return BlockDetail(
        loadings=pd.DataFrame(block.system.design[:, : block.count], names, numbers),
        shares=tuple(np.cumsum(block.shares)[: block.count].tolist()),
    )
