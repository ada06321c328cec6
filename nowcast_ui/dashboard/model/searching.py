"""Asking for a search or a regrouping table, and running it. `search_results` shows them."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Input, Output, State, ctx, dcc, html, no_update, set_props
from dash.exceptions import PreventUpdate

from nowcast_core.data.dataset import Dataset
from nowcast_core.data.periods import MONTHS_IN, parse_month, period_end, period_label
from nowcast_core.evaluation.backtest import default_window, search_window
from nowcast_core.evaluation.regroup import MOST_GROUPS, Group, Regrouping, regroup
from nowcast_core.evaluation.search import Options, Size, refine, search, search_size
from nowcast_core.explain.what_if import with_members
from nowcast_core.messages import InputError
from nowcast_core.models.best_equations import BEST
from nowcast_core.preparation.selection import block_members
from nowcast_core.progress import Progress, stage
from nowcast_core.specification import MAX_LAG, Specification
from nowcast_ui.dashboard import components as ui
from nowcast_ui.dashboard.model.grouping import series_options
from nowcast_ui.dashboard.model.search_results import OPEN, Found, searched, stamp
from nowcast_ui.dashboard.shell.actions import Trigger, on_change, on_click
from nowcast_ui.dashboard.shell.jobs import outcome
from nowcast_ui.dashboard.shell.session import Choices
from nowcast_ui.drawing import theme
from nowcast_ui.exhibits.model.equation import CRITERIA
from nowcast_ui.language.i18n import _, period

_FORM: ui.Id = {"search": ALL}
_GROUPS = [{"group": ALL, "part": part} for part in ("name", "series", "into")]
_Values = list[Any]
"""Those of a pattern's controls, in their order on the page."""


def tab(choices: Choices) -> list[ui.Node]:
    def field(name: str, label: str, options: Mapping[str, str], value: str | None) -> ui.Component:
        id = {"search": name}
        return ui.small_select(id, options, value, label=label, w=150, searchable=value is None)

    data, ranks = choices.whole(), {name: _(one[0]) for name, one in CRITERIA.items()}
    window = ui.latest_first(range(data.first, data.origin + 1))
    form = ui.toolbar(
        field("first", _("Choose from"), window, None),
        field("last", _("Choose to"), window, None),
        field("rank", _("Rank by"), {"rmse": _("RMSE")} | ranks, "rmse"),
        field("most_factors", _("Factors to try"), {"0": _("All")} | ui.numbered(range(1, 6)), "0"),
        field("max_lag", _("Longest lag"), ui.numbered(range(MAX_LAG + 1)), str(MAX_LAG)),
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


def _group(place: int) -> ui.Component:
    name = _("Group {number}", number=place + 1)

    def named(label: str) -> ui.Props:
        return {"aria-label": f"{name}: {label}", "label": None if place else label, "size": "xs"}

    text, series, into = (one | {"group": place} for one in _GROUPS)
    fields = [
        dmc.TextInput(id=text, placeholder=name, debounce=400, **named(_("Name"))),
        ui.several(series, {}, **named(_("Its series"))),
        ui.small_select(into, {}, **named(_("Block to merge into"))),
    ]
    return html.Div(fields, className="model-group")


def _card(kind: str, title: str, about: str, form: ui.Component, action: str) -> ui.Component:
    start = [
        dmc.Button(action, id=f"model-{kind}-start", size="xs"),
        html.Div(id=f"model-{kind}-size", className="muted"),
    ]
    body = [
        form,
        html.Div(start, className="model-start"),
        html.Div(id=f"model-{kind}-job"),
        ui.loading(f"model-{kind}-table", []),
        *(dcc.Store(id=f"model-{kind}-{name}") for name in ("asked", "ready")),
        dcc.Store(id=f"model-{kind}-found", storage_type="session"),
    ]
    return ui.card(title, ui.stack(*body), subtitle=about)


@dataclass(frozen=True)
class _Request:
    data: Dataset
    spec: Specification
    first: str
    last: str
    options: Options
    groups: tuple[Group, ...]

    @classmethod
    def of(cls, choices: Choices, form: _Values, *groups: _Values) -> "_Request":
        data, spec = choices.data(), searched(choices.spec)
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

    def run(self, progress: Progress) -> Found:
        data, window = self.data, (self.first, self.last)
        if self.groups:
            cases = regroup(data, self.spec, self.groups, *window, self.options, progress)
            return Found(window=window, groups=self.groups, cases=tuple(map(_best_only, cases)))
        result = search(data, self.spec, *window, self.options, stage(progress, 0, 2))
        refined = refine(data, result, progress=stage(progress, 1, 2))
        return Found(window=window, search=result, refined=refined)


def _best_only(case: Regrouping) -> Regrouping:
    found = case.found and replace(case.found, equations=case.found.equations[:1])
    return case._replace(found=found)


def _size(request: _Request, kind: str) -> tuple[ui.Node, bool]:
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
        return ui.note([text, dmc.Button(offer, id=id, size="xs", ml="sm")], "warning"), True
    text = _("Equations to try: {count:,}.", count=count)
    if groups := len(request.groups):
        text = _(
            "Groupings: {cases}. Equations in the largest: {count:,}.", cases=3**groups, count=count
        )
    return text, False


@on_change(
    "model-search-size",
    Output("model-search-start", "disabled"),
    Output({"search": "first"}, "placeholder"),
    Output({"search": "last"}, "placeholder"),
    OPEN,
    Input(_FORM, "value"),
    otherwise=(True, no_update, no_update),
)
def _search_size(choices: Choices, form: _Values) -> tuple[ui.Node, bool, str, str]:
    request = _Request.of(choices, form)
    return *_size(request, "search"), period(request.first), period(request.last)


@on_change(
    "model-regroup-size",
    Output("model-regroup-start", "disabled"),
    OPEN,
    *(Input(id, "value") for id in (_FORM, *_GROUPS)),
    otherwise=(True,),
)
def _regroup_size(choices: Choices, form: _Values, *groups: _Values) -> tuple[ui.Node, bool]:
    if not any(groups[1]):
        return _("Put some series in a group first."), True
    return _size(_Request.of(choices, form, *groups), "regroup")


@on_change(
    Output(_GROUPS[1], "data"),
    Output(_GROUPS[2], "data"),
    Output(_GROUPS[2], "value"),
    OPEN,
    State(_GROUPS[1], "data"),
    State(_GROUPS[2], "value"),
)
def _group_options(choices: Choices, shown: _Values, chosen: _Values) -> tuple[object, ...]:
    """Only what has changed is sent: a list drops a pick that meets the arrival of its options."""
    data, spec = choices.data(), choices.spec
    blocks = list(block_members(data.table, spec))
    options = ui.options_of({block: theme.block_name(block) for block in blocks})
    into = [one if one in blocks else next(iter(blocks), None) for one in chosen]
    series = series_options(data, spec)
    if series == shown[0]:
        raise PreventUpdate
    return [series] * MOST_GROUPS, [options] * MOST_GROUPS, into


@on_click({"narrow": ALL, "factors": ALL, "lag": ALL})
def _narrow(_choices: Choices, button: ui.Props) -> None:
    set_props({"search": "most_factors"}, {"value": str(button["factors"])})
    set_props({"search": "max_lag"}, {"value": str(button["lag"])})


def _runner(kind: str, *form: ui.Id) -> None:
    ready = f"model-{kind}-ready"

    @on_change(
        f"model-{kind}-job",
        Output(f"model-{kind}-asked", "data"),
        Output(f"model-{kind}-found", "data"),
        Trigger(f"model-{kind}-start", "n_clicks"),
        Trigger(ready),
        State(f"model-{kind}-asked", "data"),
        *(State(id, "value") for id in form),
    )
    def run(choices: Choices, asked: _Values, *now: _Values) -> tuple[object, ...]:
        """The work goes on with what was asked at the click, whatever has been changed since."""
        asked = asked if ctx.triggered_id == ready else [choices.stored(), *now]
        choices = Choices.of(asked[0])
        request = _Request.of(choices, *asked[1:])
        found, progress = outcome(_("Searching"), request.run, (kind, request.key), ready, True)
        return progress, asked, found and stamp(choices) | {"found": found.model_dump_json()}


_runner("search", _FORM)
_runner("regroup", _FORM, *_GROUPS)
