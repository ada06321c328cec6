"""Figures that have just come out, tried before they are loaded."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from nowcast_core.data import forms
from nowcast_core.data.dataset import Dataset
from nowcast_core.data.periods import parse_period
from nowcast_core.explain.news import News, news
from nowcast_core.messages import InputError, Message, msg
from nowcast_core.releases.coming import coming_releases
from nowcast_core.releases.result import ComingRelease
from nowcast_core.specification import Specification

_DOUBTFUL = 5
"""Usual surprises. A figure further than this from the expected one may be in other units."""


@dataclass(frozen=True, kw_only=True)
class Tried:
    """`news.new` is the headline that loading the figures would give."""

    news: News
    following: News
    """The same for the period after."""
    warnings: tuple[Message, ...]


def try_figures(data: Dataset, spec: Specification, figures: Mapping[str, float]) -> Tried:
    """Refit with each named series' next figure, given as it is published. Nothing is changed."""
    coming = coming_releases(data, spec)
    listed = {release.series: release for release in coming.releases}
    later, warnings = data, []
    for name, value in figures.items():
        info = data.info(name)
        if name not in listed:
            raise InputError(
                "{name} is not among the coming releases, so a figure for it would not move "
                "the nowcast. Choose a series from the list.",
                name=info.name,
            )
        warnings += _doubts(listed[name], value, info.form)
        later = later.with_value(name, parse_period(listed[name].period)[0], value)
    now, following = (news(data, later, spec, one) for one in (coming.period, coming.next_period))
    return Tried(news=now, following=following, warnings=tuple(warnings))


def _doubts(release: ComingRelease, value: float, form: str) -> list[Message]:
    if not np.isfinite(value) or forms.impossible(np.array([[value]]), form, 1).any():
        raise InputError(
            "{name} cannot be {value:.10g}. Enter it as it is published: the last figure was "
            "{previous:.10g}.",
            name=release.label,
            value=value,
            previous=release.last,
        )
    times = abs(value - release.expected) / release.surprise
    doubt = msg(
        "The figure for {name} is {times:.0f} usual surprises from the expected one, and the model "
        "may limit it as an outlier. Check its units: the last figure was {previous:.10g}.",
        name=release.label,
        times=times,
        previous=release.last,
    )
    return [doubt] if times > _DOUBTFUL else []
