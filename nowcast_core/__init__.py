"""All computation behind Nowcast. The names in `__all__` are the public API: see docs/python.md."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from nowcast_core.data.dataset import Dataset
    from nowcast_core.evaluation.backtest import backtest
    from nowcast_core.evaluation.scores import scores
    from nowcast_core.explain.contributions import contributions
    from nowcast_core.explain.news import news
    from nowcast_core.explain.nowcast import nowcast
    from nowcast_core.forecast import Forecast
    from nowcast_core.messages import InputError
    from nowcast_core.reading.load import load
    from nowcast_core.specification import Specification

__all__ = [
    "Dataset",
    "Forecast",
    "InputError",
    "Specification",
    "backtest",
    "contributions",
    "load",
    "news",
    "nowcast",
    "scores",
]

_HOMES = {
    "Dataset": "data.dataset",
    "Forecast": "forecast",
    "InputError": "messages",
    "Specification": "specification",
    "backtest": "evaluation.backtest",
    "contributions": "explain.contributions",
    "load": "reading.load",
    "news": "explain.news",
    "nowcast": "explain.nowcast",
    "scores": "evaluation.scores",
}


def __getattr__(name: str) -> Any:
    """Import on first use, so that `nowcast --help` does not wait for numpy and pandas."""
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)
