"""One user's choices. They live in the browser, so they survive a reload and never mix."""

import json
import threading
from collections.abc import Callable, Hashable
from typing import Any, Literal, TypeVar

from cachetools import TTLCache
from dash import set_props
from flask import current_app, has_request_context, request
from pydantic import BaseModel, ConfigDict, TypeAdapter, ValidationError
from pydantic_core import to_jsonable_python

from nowcast_core.data.dataset import Dataset
from nowcast_core.data.periods import parse_month, period_label
from nowcast_core.data.series import SeriesInfo
from nowcast_core.messages import Message, msg
from nowcast_core.models.interface import models
from nowcast_core.specification import MonthText, Specification
from nowcast_ui.language.i18n import language, tr
from nowcast_ui.language.units import Measure
from nowcast_ui.resources import DEMO_NAMES
from nowcast_ui.workspace import Workspace
from nowcast_ui.workspace.datasets import DataSet

T = TypeVar("T")
Stored = dict[str, Any] | None
"""What a `dcc.Store` hands to a callback: JSON from the browser, or None while it is empty."""

CHOICES = "choices"
"""The store that pages listen to. It changes only together with a page that suits it."""
SAVED = "nowcast-choices"
"""The store in the browser's local storage, which `Choices.save` writes."""

_results: TTLCache[str, Any] = TTLCache(200, ttl=3600)
_lock = threading.Lock()

_REMEMBERED = 20


def workspace() -> Workspace:
    return current_app.config["WORKSPACE"]


def dataset_name(dataset: DataSet) -> str:
    return tr(DEMO_NAMES[dataset.id]) if dataset.demo else dataset.name


class Choices(BaseModel):
    """No vintage and no as-of month mean the latest."""

    model_config = ConfigDict(frozen=True)

    format: Literal[1] = 1
    dataset: str = "us"
    vintage: str | None = None
    as_of: MonthText | None = None
    spec: Specification = Specification()
    other_specs: dict[str, Specification] = {}
    """The specification last used with each other data set."""
    revision: int = 0

    @classmethod
    def of(cls, stored: Stored) -> "Choices":
        """The choices in a store. Whatever this version cannot read is left at its default."""
        values = stored if isinstance(stored, dict) else {}
        try:
            return cls.model_validate(values)
        except ValidationError as error:
            unreadable = {problem["loc"][0] for problem in error.errors()}
            return cls.model_validate({k: v for k, v in values.items() if k not in unreadable})

    def stored(self) -> dict[str, Any]:
        return self.model_dump(mode="json")

    def whole(self) -> Dataset:
        """The chosen vintage, not cut to the as-of month."""
        return workspace().data.load(self.dataset, self.vintage)

    def data(self) -> Dataset:
        """What was known in the as-of month."""
        return self.whole().as_of(self.as_of)

    def month(self) -> str:
        """The as-of month, also when it is the latest."""
        return self.as_of or period_label(self.whole().origin)

    def target(self) -> SeriesInfo:
        return self.whole().target(self.spec.target)

    def measure(self) -> Measure:
        return Measure.chosen(self.whole(), self.spec)

    def name(self) -> str:
        return dataset_name(workspace().data.get(self.dataset))

    def key(self) -> tuple[str, str]:
        """Equal for equal data and specification."""
        return self.data().key, self.spec.model_dump_json()

    def changed(self, **values: Any) -> "Choices":
        """A copy. Another data set brings its own specification and its latest month."""
        if values.get("dataset", self.dataset) != self.dataset:
            specs = self.other_specs | {self.dataset: self.spec}
            spec = specs.pop(values["dataset"], Specification())
            kept = dict(list(specs.items())[-_REMEMBERED:])
            values = {"vintage": None, "as_of": None, "spec": spec, "other_specs": kept} | values
        return Choices(**vars(self) | values)

    def save(self, **values: Any) -> "Choices":
        """From any callback: change these choices for the whole dashboard."""
        changed = self.changed(**values)
        if changed != self:
            set_props(SAVED, {"data": changed.stored()})
        return changed

    def specify(self, **values: object) -> "Choices":
        """`save`, for keys of the specification."""
        return self.save(spec=self.spec.changed(**values))

    def refresh(self, **values: Any) -> "Choices":
        """`save`, after the workspace has changed: a data set, vintage or series table."""
        return self.save(revision=self.revision + 1, **values)

    def recovered(self) -> tuple["Choices", list[Message]]:
        """Choices that still hold, and a reason for each thing they named that has gone."""
        stale = self._stale()
        if stale is None:
            return self, []
        choices, reasons = self.changed(**stale[0]).recovered()
        return choices, [stale[1], *reasons]

    def _stale(self) -> tuple[dict[str, Any], Message] | None:
        sets, spec = workspace().data, self.spec
        if self.dataset not in {one.id for one in sets.list()}:
            reason = msg("The data set you had open is no longer here, so the US demo is shown.")
            return {"dataset": "us"}, reason
        if self.vintage and self.vintage not in {one.id for one in sets.vintages(self.dataset)}:
            reason = msg("The vintage you had open is no longer here, so the latest is shown.")
            return {"vintage": None, "as_of": None}, reason
        data = self.whole()
        if self.as_of and not data.first <= parse_month(self.as_of) <= data.origin:
            reason = msg(
                "The data does not reach {month}, so its latest month is shown.", month=self.as_of
            )
            return {"as_of": None}, reason
        if spec.target and spec.target not in data.names:
            reason = msg(
                "The data has no series '{name}', so the series table's target is shown.",
                name=spec.target,
            )
            return {"spec": spec.changed(target=None)}, reason
        if spec.model not in models():
            reason = msg("There is no model '{name}', so the default is shown.", name=spec.model)
            return {"spec": spec.changed(model=Specification().model)}, reason
        return None


def entry(store: Stored, key: str, shape: type[T]) -> T | None:
    """What the browser keeps in a store under a data set's key, if this version can read it."""
    try:
        return TypeAdapter(shape).validate_python((store or {})[key])
    except (TypeError, KeyError, ValidationError):
        return None


def with_entry(store: Stored, key: str, value: object) -> Stored:
    others = store if isinstance(store, dict) else {}
    return others | {key: to_jsonable_python(value)}


def cached(key: tuple[Hashable, ...], compute: Callable[[], T]) -> T:
    """A page's result for this key and language. All users share it, so it must not be changed."""
    text = json.dumps([key, language()], default=repr)
    with _lock:
        result = _results.get(text)
    if result is None:
        result = compute()
        with _lock:
            _results[text] = result
    return result


def signed_in() -> bool:
    """Whether this request's user signed in with a password, and so can sign out."""
    return has_request_context() and "nowcast.session" in request.environ
