"""What a search or a regrouping found, with a button that adopts each row.

Results are kept in the browser's session as plain JSON, in no language.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from dash import ALL, Input, Output, State, html
from flask import current_app

from nowcast_core.contribution_keys import OWN_PAST
from nowcast_core.evaluation.regroup import Group, Regrouping
from nowcast_core.evaluation.search import Equation, Refinement, Search
from nowcast_core.messages import Message
from nowcast_core.specification import Specification
from nowcast_ui.dashboard.components import (
    Children,
    Component,
    Node,
    folded,
    muted,
    note,
    stat,
    stats,
    term,
)
from nowcast_ui.dashboard.shell.actions import on_change
from nowcast_ui.dashboard.shell.kept_items import clicked, listing, small_button
from nowcast_ui.dashboard.shell.problems import guarded
from nowcast_ui.dashboard.shell.session import Choices
from nowcast_ui.drawing import theme
from nowcast_ui.exhibits.model.equation import CRITERIA
from nowcast_ui.exhibits.model.settings import span_text
from nowcast_ui.language.i18n import _, number, tr

Json = dict[str, Any]
_SAMPLE = Specification.model_fields.keys() - {
    "model",
    "ahead",
    "skew",
    "target_lag",
    "blocks",
    "panel",
    "var",
    "parts",
}
"""The keys that decide which data the equations see."""


def searched(spec: Specification) -> Specification:
    """Only what a search's result depends on, so that adopting a row does not change it."""
    blocks = {name: one.model_dump(exclude={"use", "lag"}) for name, one in spec.blocks.items()}
    return Specification.from_dict(spec.model_dump(include=_SAMPLE) | {"blocks": blocks})


def stamp(choices: Choices) -> Json:
    """Whose result this is, and the data and sample on which its scores hold."""
    return {
        "for": [current_app.config["BUILD"], choices.dataset],
        "on": [choices.data().key, choices.spec.model_dump_json(include=_SAMPLE)],
    }


def _row(one: Equation | Refinement) -> Json:
    values = vars(one) if isinstance(one, Equation) else one._asdict()
    return values | {"spec": one.spec.model_dump(mode="json", include={"blocks", "target_lag"})}


def of_search(result: Search, refined: Sequence[Refinement]) -> Json:
    rows = {"equations": list(map(_row, result.equations)), "refined": list(map(_row, refined))}
    return vars(result) | rows


def of_regrouping(
    rows: Sequence[Regrouping], groups: Sequence[Group], window: tuple[str, str]
) -> Json:
    cases = [
        (_row(row.best) if row.best else {})
        | {"places": row.places, "target_lag": row.target_lag}
        | {"note": row.note and row.note.to_json()}
        | {"average": row.found and row.found.later_average_rmse}
        for row in rows
    ]
    later = [(one.later_window, one.later_naive_rmse) for row in rows if (one := row.found)]
    into = {group.name: group.merge_into for group in groups}
    return {
        "cases": cases,
        "into": into,
        "window": window,
        "later": next(iter(later), (None, None)),
    }


def _adopted(spec: Specification, row: Json) -> Specification:
    return spec.changed(**row["spec"])


def _button(part: str, place: int, row: Json, spec: Specification) -> Node:
    if "spec" not in row:
        return None
    used = _adopted(spec, row) == spec
    text, id = _("In use") if used else _("Adopt"), {"adopt": part, "row": place}
    return small_button(text, id, str(place + 1), variant="filled" if used else "subtle")


def _choice(row: Json, block: str) -> str:
    if block not in row.get("choices", {}):
        return "–"
    factor, lag = row["choices"][block]
    return f"F{factor} · L{lag}" + (" °" if block in row["insignificant"] else "")


def _own_lag(row: Json) -> str:
    if not row["target_lag"]:
        return _("No")
    weak, negative = OWN_PAST in row.get("insignificant", ()), row.get("negative_own_lag")
    return (_("Yes, negative") if negative else _("Yes")) + (" °" if weak else "")


def _score_heads() -> list[Node]:
    return [
        term(_("RMSE in the search"), _("On the months that chose it, so it flatters.")),
        term(_("RMSE later"), _("On later months that took no part in the choice: the fair test.")),
    ]


def _average() -> tuple[str, str]:
    about = _("The RMSE of the ten best equations' average forecast, which is often steadier.")
    return _("Average of the best, later"), about


def _scores(row: Json) -> list[Node]:
    return [number(row.get("rmse"), 3), html.Strong(number(row.get("later_rmse"), 3))]


def _legend() -> Component:
    text = _("F is the factor used and L its lag; ° marks a term not significant at 10%.")
    return html.P(text, className="footnote")


def _verdict(result: Json) -> list[Node]:
    best, naive = result["equations"][0], result["later_naive_rmse"]
    later = best["later_rmse"]
    values = {
        "chosen": number(best["rmse"], 2),
        "later": number(later, 2),
        "naive": number(naive, 2),
    }
    if later is None or naive is None:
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
    span = result["later_window"] and span_text(*result["later_window"])
    average, about = _average()
    figures = stats(
        stat(
            _("Equations tried"),
            number(result["equations_tried"], 0),
            _("Those that beat the naive forecast at all three horizons are listed first."),
            _("Beat naive at all horizons: {count:,}", count=result["equations_kept"]),
        ),
        stat(_("The best, later"), number(later, 3), _("Its RMSE on the months kept back."), span),
        stat(average, number(result["later_average_rmse"], 3), about, span),
        stat(_("Naive, later"), number(naive, 3), _("Its RMSE on the months kept back."), span),
    )
    return [html.P(text, className="model-verdict", role="status"), figures]


def _search_tables(result: Json, spec: Specification) -> list[Node]:
    if not result["equations"]:
        return [note(_("No equation could be estimated. Use fewer blocks, or a longer sample."))]
    blocks = list(result["equations"][0]["choices"])
    names = [theme.block_name(block) for block in blocks]
    theil = term(
        _("Theil ratios"),
        _("Against naive, at horizons 1 to 3, in a period's last month. All should be below 1."),
    )
    criteria = [term(_(label), _(help)) for label, help in CRITERIA.values()]
    rows = [
        [
            place + 1,
            *(_choice(row, block) for block in blocks),
            _own_lag(row),
            *_scores(row),
            html.Span(
                " / ".join(number(ratio, 2) for ratio in row["theil"]),
                className="" if row["beats_naive"] else "worse",
            ),
            *(number(row[name], 2) for name in CRITERIA),
            _button("equations", place, row, spec),
        ]
        for place, row in enumerate(result["equations"])
    ]
    refined = [
        [
            place + 1,
            *(row["factors"].get(block, "–") for block in blocks),
            *_scores(row),
            _button("refined", place, row, spec),
        ]
        for place, row in enumerate(result["refined"])
    ]
    every = small_button(_("Use the model “Best equations”"), {"adopt": "average", "row": 0})
    offer = _("To average the best equations, chosen afresh each month by the Schwarz criterion:")
    return [
        *_verdict(result),
        listing([_("Rank"), *names, _("Own lag"), *_score_heads(), theil, *criteria], rows),
        _legend(),
        html.Div([offer, every], className="muted"),
        folded(
            _("The first five, with the best number of estimated factors"),
            listing([_("Rank"), *names, *_score_heads()], refined),
        ),
    ]


def _regrouping_table(result: Json, spec: Specification) -> list[Node]:
    into: Mapping[str, str] = result["into"]

    def place_of(group: str, place: str) -> str:
        merged = _("Into {block}", block=theme.block_name(into[group]))
        return {"alone": _("Own block"), "out": _("Left out"), "merged": merged}[place]

    cases = result["cases"]
    blocks = list(dict.fromkeys(block for row in cases for block in row.get("choices", ())))
    order = sorted(range(len(cases)), key=lambda n: (cases[n].get("rmse") or float("inf"), n))
    rows = [
        [
            *(place_of(*one) for one in row["places"].items()),
            _own_lag(row),
            *(_choice(row, block) for block in blocks),
            *_scores(row),
            number(row["average"], 3),
            _button("cases", place, row, spec),
        ]
        for place, row in ((n, cases[n]) for n in order)
    ]
    groups = [_("Where “{name}” goes", name=name) for name in into]
    heads = [
        *groups,
        _("Own lag"),
        *map(theme.block_name, blocks),
        *_score_heads(),
        term(*_average()),
    ]
    remarks = dict.fromkeys(tr(Message.from_json(row["note"])) for row in cases if row["note"])
    about = _(
        "Each row is the best equation of its grouping, chosen on {first} to {last}. The best come "
        "first, but trust the later RMSE.",
        first=result["window"][0],
        last=result["window"][1],
    )
    span, naive = result["later"]
    later = span and _(
        "Later months: {span}, when the naive forecast's RMSE was {naive}.",
        span=span_text(*span),
        naive=number(naive, 3),
    )
    return [
        html.P(about, className="model-verdict"),
        muted(later),
        listing(heads, rows),
        _legend(),
        *map(note, remarks),
    ]


def _shower(kind: str, draw: Callable[[Json, Specification], list[Node]]) -> None:
    @on_change(
        Output(f"model-{kind}-table", "children"),
        Input("model-searching-open", "data"),
        Input(f"model-{kind}-found", "data"),
    )
    @guarded
    def show(choices: Choices, _open: object, result: Json | None) -> Children:
        now = stamp(choices)
        if not result or result.get("for") != now["for"]:
            return None
        old = _("The data or the sample has changed since this search. Run it again.")
        return [
            None if result["on"] == now["on"] else note(old, "warning"),
            *draw(result, choices.spec),
        ]


_shower("search", _search_tables)
_shower("regroup", _regrouping_table)


@on_change(
    Input({"adopt": ALL, "row": ALL}, "n_clicks"),
    State("model-search-found", "data"),
    State("model-regroup-found", "data"),
)
def _adopt(choices: Choices, _clicks: object, search: Json, regrouping: Json) -> None:
    button = clicked()
    part = button["adopt"]
    if part == "average":
        spec = choices.spec.changed(model="best_equations")
    else:
        spec = _adopted(
            choices.spec, (regrouping if part == "cases" else search)[part][button["row"]]
        )
    choices.save(spec=spec)
