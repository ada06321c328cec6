"""Asking for a search or a regrouping table, and running it. `search_results` shows them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Input, Output, State, callback, ctx, dcc, html, no_update, set_props

from nowcast_core.data.dataset import Dataset
from nowcast_core.data.periods import MONTHS_IN, parse_month, period_end, period_label
from nowcast_core.evaluation.backtest import default_window, search_window
from nowcast_core.evaluation.regroup import MOST_GROUPS, Group, regroup
from nowcast_core.evaluation.search import Options, Size, refine, search, search_size
from nowcast_core.explain.what_if import with_members
from nowcast_core.messages import InputError
from nowcast_core.models.best_equations import BEST
from nowcast_core.preparation.selection import block_members
from nowcast_core.progress import Progress
from nowcast_core.specification import MAX_LAG, Specification
from nowcast_ui.dashboard.components import (
    Component,
    Id,
    Node,
    card,
    loading,
    note,
    options_of,
    small_select,
    stack,
    toolbar,
)
from nowcast_ui.dashboard.model import search_results
from nowcast_ui.dashboard.model.controls import months
from nowcast_ui.dashboard.model.grouping import series_options
from nowcast_ui.dashboard.shell.actions import on_change
from nowcast_ui.dashboard.shell.jobs import outcome
from nowcast_ui.dashboard.shell.kept_items import clicked
from nowcast_ui.dashboard.shell.problems import guarded, guarded_with
from nowcast_ui.dashboard.shell.session import CHOICES, Choices
from nowcast_ui.drawing import theme
from nowcast_ui.exhibits.model.equation import CRITERIA
from nowcast_ui.language.i18n import _, period

_FORM = {"search": ALL}
_GROUPS = [{"group": ALL, "part": part} for part in ("name", "series", "into")]


def tab(choices: Choices) -> list[Node]:
    def field(
        name: str, label: str, options: Mapping[str, str], value: str | None, **props: Any
    ) -> Component:
        return small_select({"search": name}, options, value, label=label, w=150, **props)

    window, ranks = months(choices.whole()), {name: _(one[0]) for name, one in CRITERIA.items()}
    lags = {str(lag): str(lag) for lag in range(MAX_LAG + 1)}
    counts = {"0": _("All")} | {str(count): str(count) for count in range(1, 6)}
    form = toolbar(
        field("first", _("Choose from"), window, None, searchable=True),
        field("last", _("Choose to"), window, None, searchable=True),
        field("rank", _("Rank by"), {"rmse": _("RMSE")} | ranks, "rmse"),
        field("most_factors", _("Factors to try"), counts, "0"),
        field("max_lag", _("Longest lag"), lags, str(MAX_LAG)),
        field("lag_real", _("Lag the real block"), {"0": _("No"), "1": _("Yes")}, "0"),
    )
    searches = _(
        "Tries every factor and lag of each block, with and without the target's own lag. A search "
        "flatters its winner, so later months are kept back to check it."
    )
    regroups = _(
        "Repeats the search above with each group of series as a block of its own, left out, or "
        "merged into another block."
    )
    groups = [_group(place) for place in range(MOST_GROUPS)]
    return [
        _card("search", _("Search for the best equation"), searches, form, _("Search")),
        _card("regroup", _("Regrouping"), regroups, html.Div(groups), _("Try the regroupings")),
    ]


def _group(place: int) -> Component:
    name = _("Group {number}", number=place + 1)

    def named(label: str) -> dict[str, Any]:
        return {"aria-label": f"{name}: {label}", "label": None if place else label, "size": "xs"}

    ids = [one | {"group": place} for one in _GROUPS]
    fields = [
        dmc.TextInput(id=ids[0], placeholder=name, debounce=400, **named(_("Name"))),
        dmc.MultiSelect(id=ids[1], data=[], searchable=True, **named(_("Its series"))),
        small_select(ids[2], {}, None, **named(_("Block to merge into"))),
    ]
    return html.Div(fields, className="model-group")


def _card(kind: str, title: str, about: str, form: Component, action: str) -> Component:
    start = [
        dmc.Button(action, id=f"model-{kind}-start", size="xs"),
        html.Div(id=f"model-{kind}-size", className="muted"),
    ]
    body = [
        form,
        html.Div(start, className="model-start"),
        html.Div(id=f"model-{kind}-job"),
        loading(f"model-{kind}-table", []),
        *(dcc.Store(id=f"model-{kind}-{name}") for name in ("asked", "ready")),
        dcc.Store(id=f"model-{kind}-found", storage_type="session"),
    ]
    return card(title, stack(*body), subtitle=about)


@dataclass(frozen=True)
class _Request:
    data: Dataset
    spec: Specification
    first: str
    last: str
    options: Options
    groups: tuple[Group, ...]

    @classmethod
    def of(cls, choices: Choices, form: list[Any], *groups: list[Any]) -> "_Request":
        data, spec = choices.data(), search_results.searched(choices.spec)
        first, last, rank, most, lag, real = form
        frequency = data.target(spec.target).frequency
        end = parse_month(default_window(data, spec)[1])
        if last and period_end(parse_month(last), frequency) >= end:
            raise InputError(
                "No later months are left to check the winner. End the search by {month}.",
                month=period_label(end - MONTHS_IN[frequency]),
            )
        start, stop = map(parse_month, search_window(data, spec))
        earlier = parse_month(last) - stop if last else 0
        named = tuple(
            Group((name or "").strip() or _("Group {number}", number=place), tuple(series), into)
            for place, (name, series, into) in enumerate(zip(*groups, strict=True), 1)
            if series
        )
        return cls(
            data,
            spec,
            first or period_label(max(start + earlier, data.first)),
            last or period_label(stop),
            Options(rank, int(most) or None, int(lag), real == "1", top=BEST),
            named,
        )

    @property
    def key(self) -> tuple[object, ...]:
        window = self.first, self.last
        return self.data.key, self.spec.model_dump_json(), window, self.options, self.groups

    def size(self) -> Size:
        """Of the search, or of the largest of a regrouping's."""
        spec = self.spec
        for group in self.groups:
            spec = with_members(self.data, spec, group.name, group.series)
        return search_size(self.data, spec, self.first, self.last, self.options)

    def run(self, progress: Progress) -> search_results.Json:
        data, window = self.data, (self.first, self.last)
        if self.groups:
            rows = regroup(data, self.spec, self.groups, *window, self.options, progress)
            return search_results.of_regrouping(rows, self.groups, window)
        result = search(data, self.spec, *window, self.options, lambda n, of: progress(n, 2 * of))
        refined = refine(data, result, progress=lambda n, of: progress(of + n, 2 * of))
        return search_results.of_search(result, refined)


def _size(request: _Request, kind: str) -> tuple[Node, bool]:
    """What a request amounts to, and whether it is barred."""
    count, narrower = request.size()
    if narrower:
        text = _("{count:,} equations are too many to finish.", count=count)
        offer = _(
            "Narrow it: factors {factors}, longest lag {lag}",
            factors=narrower.most_factors,
            lag=narrower.max_lag,
        )
        id = {"narrow": kind, "factors": narrower.most_factors or 0, "lag": narrower.max_lag}
        return note([text, dmc.Button(offer, id=id, size="xs", ml="sm")], "warning"), True
    if request.groups:
        cases = 3 ** len(request.groups)
        return _(
            "Groupings: {cases}. Equations in the largest: {count:,}.", cases=cases, count=count
        ), False
    return _("Equations to try: {count:,}.", count=count), False


@on_change(
    Output("model-search-size", "children"),
    Output("model-search-start", "disabled"),
    Output({"search": "first"}, "placeholder"),
    Output({"search": "last"}, "placeholder"),
    Input("model-searching-open", "data"),
    Input(_FORM, "value"),
)
@guarded_with(True, no_update, no_update)
def _search_size(choices: Choices, _open: object, form: list[Any]) -> tuple[Node, bool, str, str]:
    request = _Request.of(choices, form)
    return *_size(request, "search"), period(request.first), period(request.last)


@on_change(
    Output("model-regroup-size", "children"),
    Output("model-regroup-start", "disabled"),
    Input("model-searching-open", "data"),
    Input(_FORM, "value"),
    *(Input(id, "value") for id in _GROUPS),
)
@guarded_with(True)
def _regroup_size(
    choices: Choices, _open: object, form: list[Any], *groups: list[Any]
) -> tuple[Node, bool]:
    if not any(groups[1]):
        return _("Put some series in a group first."), True
    return _size(_Request.of(choices, form, *groups), "regroup")


@on_change(
    Output(_GROUPS[1], "data"),
    Output(_GROUPS[2], "data"),
    Output(_GROUPS[2], "value"),
    Input("model-searching-open", "data"),
    State(_GROUPS[2], "value"),
)
def _group_options(choices: Choices, _open: object, chosen: list[str | None]) -> tuple[object, ...]:
    data, spec = choices.data(), choices.spec
    blocks = list(block_members(data.table, spec))
    options = options_of({block: theme.block_name(block) for block in blocks})
    into = [one if one in blocks else next(iter(blocks), None) for one in chosen]
    return [series_options(data, spec)] * MOST_GROUPS, [options] * MOST_GROUPS, into


@callback(Input({"narrow": ALL, "factors": ALL, "lag": ALL}, "n_clicks"), prevent_initial_call=True)
def _narrow(_clicks: object) -> None:
    button = clicked()
    set_props({"search": "most_factors"}, {"value": str(button["factors"])})
    set_props({"search": "max_lag"}, {"value": str(button["lag"])})


def _runner(kind: str, *form: Id) -> None:
    @callback(
        Output(f"model-{kind}-job", "children"),
        Output(f"model-{kind}-asked", "data"),
        Output(f"model-{kind}-found", "data"),
        Input(f"model-{kind}-start", "n_clicks"),
        Input(f"model-{kind}-ready", "data"),
        State(f"model-{kind}-asked", "data"),
        State(CHOICES, "data"),
        *(State(id, "value") for id in form),
        prevent_initial_call=True,
    )
    @guarded
    def run(_clicks: object, _ready: object, asked: Any, *now: Any) -> tuple[object, ...]:
        """The work goes on with what was asked at the click, whatever has been changed since."""
        asked = asked if ctx.triggered_id.endswith("ready") else now
        choices = Choices.of(asked[0])
        request, ready = _Request.of(choices, *asked[1:]), f"model-{kind}-ready"
        result, progress = outcome(_("Searching"), request.run, (kind, request.key), ready, True)
        return progress, asked, result and result | search_results.stamp(choices)


_runner("search", _FORM)
_runner("regroup", _FORM, *_GROUPS)
