"""List the coming releases, and try a fresh figure."""

from dataclasses import asdict
from typing import Annotated

from nowcast_core.messages import InputError
from nowcast_core.releases.coming import coming_releases
from nowcast_core.releases.fresh import try_figures
from nowcast_ui.cli import common
from nowcast_ui.cli.output import Result
from nowcast_ui.exhibits.releases import coming
from nowcast_ui.language.units import Measure


@common.with_options
def command(
    given: common.Input,
    figure: Annotated[
        common.Texts, common.repeated("A series' next figure, to try.", "SERIES=VALUE")
    ] = None,
) -> Result:
    """Each series' next figure: what the model expects, and the effect of a usual surprise."""
    figures = dict(map(_figure, figure or ()))
    data, spec = given.load()
    common.warn_of_unused(data, spec)
    calendar, measure = coming_releases(data, spec), Measure.chosen(data, spec)
    listed = asdict(calendar)
    if figures:
        tried = try_figures(data, spec, figures)
        common.warn(tried.warnings)
        return Result(listed | {"tried": asdict(tried.news)}, coming.tried(tried, measure))
    text = coming.finding(calendar, measure), coming.table(calendar, measure)
    return Result(listed | {"tried": None}, text)


def _figure(typed: str) -> tuple[str, float]:
    name, _sign, figure = typed.rpartition("=")
    if not name or (value := common.number_in(figure)) is None:
        raise InputError("'{text}' is not a figure. Write it as --figure INDPRO=103.2.", text=typed)
    return name.strip(), value
