"""All the checks on one forecast, the weightiest first."""

from nowcast_core.cache import memo
from nowcast_core.checks import result, table, values
from nowcast_core.checks.case import Case
from nowcast_core.data.dataset import Dataset
from nowcast_core.evaluation.replay import Replay
from nowcast_core.forecast import Check
from nowcast_core.models.interface import fit
from nowcast_core.specification import Specification

_EXAMINERS = (
    table.doubts,
    table.wrong_rows,
    table.assumed_weights,
    table.left_out,
    table.stale,
    values.wild_values,
    values.gaps,
    values.target_gap,
    values.repeats,
    values.wild_target,
    result.far_outside,
)


def checks(data: Dataset, spec: Specification, replay: Replay | None = None) -> tuple[Check, ...]:
    """With the `replay` that calibrated the fan, the model's past record is checked too."""
    key = ("checks", data.key, spec.model_dump_json(exclude={"skew"}), replay is None)
    return memo(key, lambda: _checks(Case(data, spec, fit(data, spec)), replay), quick=True)


def _checks(case: Case, replay: Replay | None) -> tuple[Check, ...]:
    suspicions = [one for examine in _EXAMINERS for one in examine(case)]
    if replay:
        suspicions += result.lost_to_naive(case, replay)
    found: dict[tuple[str, str | None, bool], Check] = {}
    for kind, series, period, text, remedies, effect, always in suspicions:
        if effect is None and remedies:
            effect = case.effect_of(remedies[0])
        if always or abs(effect or 0) >= case.noticeable:
            check = Check(kind, series, period, text, effect, tuple(remedies))
            found[kind, series, effect is None] = check
    ranked = sorted(found.values(), key=lambda one: (one.effect is None, -abs(one.effect or 0)))
    return tuple(ranked)
