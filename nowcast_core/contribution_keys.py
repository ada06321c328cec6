"""The contributions of no block: the trend, the target's own past, and what is left over."""

CONSTANT, OWN_PAST, RESIDUAL = "constant", "own_past", "residual"
NOT_BLOCKS = (CONSTANT, OWN_PAST, RESIDUAL)
