"""The block factor model of Orlov (2019): one factor of each block, at a chosen lag."""

from nowcast_core.messages import InputError, Message, msg
from nowcast_core.models.interface import register
from nowcast_core.models.shared.block_factors import BlockFactors, block_factors
from nowcast_core.models.shared.equation import no_indicators
from nowcast_core.models.shared.factor_equation import FactorEquation, Term, fit_equation
from nowcast_core.preparation.panel import Panel
from nowcast_core.specification import Specification

DEFAULT_FACTORS = {"real": 5, "financial": 3, "monetary": 3, "prices": 2}


def fitted_blocks(
    panel: Panel, spec: Specification
) -> tuple[dict[str, BlockFactors], list[Message]]:
    """The factors of every block that has any, and notes on what was left out."""
    blocks: dict[str, BlockFactors] = {}
    notes: list[Message] = []
    for name, members in panel.blocks(spec).items():
        settings = spec.block(name)
        count = settings.factors or DEFAULT_FACTORS.get(name)
        factors, left_out = block_factors(panel, members, count, settings.var_lags)
        notes += left_out
        if factors:
            blocks[name] = factors
        elif not all(panel.events[panel.columns[one]] for one in members):
            notes.append(
                msg(
                    "The block '{block}' has too few monthly values for factors, so the block "
                    "model leaves it out.",
                    block=name,
                )
            )
    if not blocks:
        raise no_indicators(panel)
    return blocks, notes


@register(
    "blocks",
    msg("Block factors"),
    msg("One factor for each block of the economy, at a lag of your choice."),
    uses=lambda spec: (spec.target_lag, *((n, *vars(b).values()) for n, b in spec.blocks.items())),
    quick=True,
)
def fit_blocks(panel: Panel, spec: Specification) -> FactorEquation:
    blocks, notes = fitted_blocks(panel, spec)
    terms = []
    for name, block in blocks.items():
        settings = spec.block(name)
        if settings.use > block.count:
            raise InputError(
                "The block '{block}' is set to use factor {use}, but has only {count}. "
                "Use an earlier factor, or estimate more of them.",
                block=name,
                use=settings.use,
                count=block.count,
            )
        terms.append(Term(name, settings.use - 1, settings.lag))
    quarterly = [row.name for row in panel.series if row.frequency == "Q" and row.form != "event"]
    if quarterly:
        notes.append(
            msg(
                "Block factors are monthly, so the block model does without: {names}.",
                names=", ".join(quarterly),
            )
        )
    return fit_equation(panel, blocks, terms, bool(spec.target_lag), notes)
