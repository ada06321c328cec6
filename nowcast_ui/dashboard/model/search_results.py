"""What a search or a regrouping found, with a button that adopts each row.

Results are kept in the browser's session as JSON, in no language.
"""

import json
import math

from dash import ALL, Input, html
from flask import current_app
from pydantic import BaseModel, ConfigDict

from nowcast_core.contribution_keys import OWN_PAST
from nowcast_core.evaluation.regroup import Group, Regrouping
from nowcast_core.evaluation.search import Equation, Refinement, Search
from nowcast_core.messages import Message
from nowcast_core.specification import Specification
from nowcast_ui.dashboard import components as ui
from nowcast_ui.dashboard.shell.actions import Trigger, on_change, on_click
from nowcast_ui.dashboard.shell.session import Choices, Stored
from nowcast_ui.drawing import theme
from nowcast_ui.exhibits.model.equation import CRITERIA
from nowcast_ui.exhibits.model.settings import span_text
from nowcast_ui.language.i18n import _, number, tr

OPEN = Trigger("model-searching-open")
_OF_THE_MODELS = {"model", "ahead", "skew", "target_lag", "blocks", "panel", "var", "parts"}
_SAMPLE = Specification.model_fields.keys() - _OF_THE_MODELS
"""The keys that decide which data the equations see."""


class Found(BaseModel):
    """A search with its refinements, or else the cases of a regrouping."""

    model_config = ConfigDict(ser_json_inf_nan="constants", defer_build=True)

    window: tuple[str, str]
    search: Search | None = None
    refined: tuple[Refinement, ...] = ()
    groups: tuple[Group, ...] = ()
    cases: tuple[Regrouping, ...] = ()


def searched(spec: Specification) -> Specification:
    """Only what a search's result depends on, so that adopting a row does not change it."""
    blocks = {name: one.model_dump(exclude={"use", "lag"}) for name, one in spec.blocks.items()}
    return Specification.from_dict(spec.model_dump(include=_SAMPLE) | {"blocks": blocks})


def stamp(choices: Choices) -> dict[str, list[str]]:
    """Whose result this is, and the data and sample on which its scores hold."""
    return {
        "for": [current_app.config["BUILD"], choices.dataset],
        "on": [choices.data().key, choices.spec.model_dump_json(include=_SAMPLE)],
    }


def _button(place: int, row: Equation | Refinement, spec: Specification, table: str) -> ui.Node:
    """It carries what it adopts."""
    change = row.spec.model_dump_json(include={"blocks", "target_lag"})
    used = spec.changed(**json.loads(change)) == spec
    text, id = _("In use") if used else _("Adopt"), {"adopt": change, "row": f"{table} {place}"}
    return ui.small_button(text, id, str(place + 1), variant="filled" if used else "subtle")


def _choice(row: Equation | None, block: str) -> str:
    if row is None or block not in row.choices:
        return "–"
    factor, lag = row.choices[block]
    return f"F{factor} · L{lag}" + (" °" if block in row.insignificant else "")


def _own_lag(used: bool, row: Equation | None) -> str:
    if not used:
        return _("No")
    weak, negative = row and OWN_PAST in row.insignificant, row and row.negative_own_lag
    return (_("Yes, negative") if negative else _("Yes")) + (" °" if weak else "")


def _score_heads() -> list[ui.Node]:
    return [
        ui.term(_("RMSE in the search"), _("On the months that chose it, so it flatters.")),
        ui.term(
            _("RMSE later"), _("On later months that took no part in the choice: the fair test.")
        ),
    ]


def _average() -> tuple[str, str]:
    about = _("The RMSE of the ten best equations' average forecast, which is often steadier.")
    return _("Average of the best, later"), about


def _scores(row: Equation | Refinement | None) -> list[ui.Node]:
    chosen, later = (row.rmse, row.later_rmse) if row else (None, None)
    return [number(chosen, 3), html.Strong(number(later, 3))]


def _legend() -> ui.Node:
    return ui.small_print(
        _("F is the factor used and L its lag; ° marks a term not significant at 10%.")
    )


def _verdict(result: Search) -> list[ui.Node]:
    best, naive = result.equations[0], result.later_naive_rmse
    later = best.later_rmse
    values = {"chosen": number(best.rmse, 2), "later": number(later, 2), "naive": number(naive, 2)}
    if math.isnan(later) or math.isnan(naive):
        text = _("The best equation's RMSE is {chosen}, but no later month can check it.", **values)
    elif later < naive:
        text = _(
            "The best equation's RMSE is {chosen} in the search and {later} later, when it still "
            "beats the naive forecast's {naive}.",
            **values,
        )
    else:
        text = _(
            "The best equation's RMSE is {chosen} in the search but {later} later, when it does "
            "not beat the naive forecast's {naive}.",
            **values,
        )
    span = result.later_window and span_text(*result.later_window)
    average, about = _average()
    figures = ui.stats(
        ui.stat(
            _("Equations tried"),
            number(result.equations_tried, 0),
            _("Those that beat the naive forecast at all three horizons are listed first."),
            _("Beat naive at all horizons: {count:,}", count=result.equations_kept),
        ),
        ui.stat(
            _("The best, later"), number(later, 3), _("Its RMSE on the months kept back."), span
        ),
        ui.stat(average, number(result.later_average_rmse, 3), about, span),
        ui.stat(_("Naive, later"), number(naive, 3), _("Its RMSE on the months kept back."), span),
    )
    return [html.P(text, className="model-verdict", role="status"), figures]


def _search_tables(found: Found, spec: Specification) -> list[ui.Node]:
    if not (found.search and (equations := found.search.equations)):
        return [ui.note(_("No equation could be estimated. Use fewer blocks, or a longer sample."))]
    blocks = list(equations[0].choices)
    names = [theme.block_name(block) for block in blocks]
    theil = ui.term(
        _("Theil ratios"),
        _("Against naive, at horizons 1 to 3, in a period's last month. All should be below 1."),
    )
    criteria = [ui.term(_(label), _(help)) for label, help in CRITERIA.values()]
    rows = [
        [
            place + 1,
            *(_choice(row, block) for block in blocks),
            _own_lag(row.target_lag, row),
            *_scores(row),
            html.Span(
                " / ".join(number(ratio, 2) for ratio in row.theil),
                className="" if row.beats_naive else "worse",
            ),
            *(number(getattr(row, name), 2) for name in CRITERIA),
            _button(place, row, spec, "equations"),
        ]
        for place, row in enumerate(equations)
    ]
    refined = [
        [
            place + 1,
            *(row.factors.get(block, "–") for block in blocks),
            *_scores(row),
            _button(place, row, spec, "refined"),
        ]
        for place, row in enumerate(found.refined)
    ]
    id = {"adopt": json.dumps({"model": "best_equations"}), "row": "all"}
    every = ui.small_button(_("Use the model “Best equations”"), id)
    offer = _("To average the best equations, chosen afresh each month by the Schwarz criterion:")
    return [
        *_verdict(found.search),
        ui.listing([_("Rank"), *names, _("Own lag"), *_score_heads(), theil, *criteria], rows),
        _legend(),
        html.Div([offer, every], className="muted"),
        ui.folded(
            _("The first five, with the best number of estimated factors"),
            ui.listing([_("Rank"), *names, *_score_heads()], refined),
        ),
    ]


def _regrouping_table(found: Found, spec: Specification) -> list[ui.Node]:
    into = {group.name: group.merge_into for group in found.groups}

    def place_of(group: str, place: str) -> str:
        merged = _("Into {block}", block=theme.block_name(into[group]))
        return {"alone": _("Own block"), "out": _("Left out"), "merged": merged}[place]

    def rank(place: int) -> float:
        best = cases[place].best
        return best.rmse if best and not math.isnan(best.rmse) else math.inf

    cases = found.cases
    blocks = dict.fromkeys(block for case in cases if case.best for block in case.best.choices)
    rows = [
        [
            *(place_of(*one) for one in case.places.items()),
            _own_lag(case.target_lag, case.best),
            *(_choice(case.best, block) for block in blocks),
            *_scores(case.best),
            number(case.found.later_average_rmse if case.found else None, 3),
            _button(place, case.best, spec, "cases") if case.best else None,
        ]
        for place, case in ((n, cases[n]) for n in sorted(range(len(cases)), key=rank))
    ]
    groups = [_("Where “{name}” goes", name=name) for name in into]
    names = map(theme.block_name, blocks)
    heads = [*groups, _("Own lag"), *names, *_score_heads(), ui.term(*_average())]
    # A message within a message comes back from the browser as a dictionary.
    remarks = dict.fromkeys(tr(Message.from_json(vars(case.note))) for case in cases if case.note)
    about = _(
        "Each row is the best equation of its grouping, chosen on {first} to {last}. The best come "
        "first, but trust the later RMSE.",
        first=found.window[0],
        last=found.window[1],
    )
    search, later = next((case.found for case in cases if case.found), None), None
    if search and search.later_window:
        later = _(
            "Later months: {span}, when the naive forecast's RMSE was {naive}.",
            span=span_text(*search.later_window),
            naive=number(search.later_naive_rmse, 3),
        )
    verdict = html.P(about, className="model-verdict")
    return [verdict, ui.muted(later), ui.listing(heads, rows), _legend(), *map(ui.note, remarks)]


@on_change("model-search-table", OPEN, Input("model-search-found", "data"))
@on_change("model-regroup-table", OPEN, Input("model-regroup-found", "data"))
def _show(choices: Choices, kept: Stored) -> ui.Children:
    now = stamp(choices)
    if not kept or kept.get("for") != now["for"]:
        return None
    found = Found.model_validate_json(kept["found"])
    draw = _regrouping_table if found.groups else _search_tables
    old = _("The data or the sample has changed since this search. Run it again.")
    return [
        None if kept["on"] == now["on"] else ui.note(old, "warning"),
        *draw(found, choices.spec),
    ]


@on_click({"adopt": ALL, "row": ALL})
def _adopt(choices: Choices, button: dict[str, str]) -> None:
    choices.specify(**json.loads(button["adopt"]))
