"""List the coming releases, and try a fresh figure."""

from dataclasses import asdict
from typing import Annotated

import typer

from nowcast_core.messages import InputError
from nowcast_core.releases.coming import coming_releases
from nowcast_core.releases.fresh import try_figures
from nowcast_ui.cli.common import Input, Json, number_in, warn, warn_of_unused, with_options
from nowcast_ui.cli.output import print_json, print_table
from nowcast_ui.exhibits.releases import coming
from nowcast_ui.language.units import Measure


@with_options
def command(
    given: Input,
    figure: Annotated[
        list[str] | None,
        typer.Option(metavar="SERIES=VALUE", help="A series' next figure, to try. May repeat."),
    ] = None,
    json: Json = False,
) -> None:
    """Each series' next figure: what the model expects, and the effect of a usual surprise."""
    figures = dict(map(_figure, figure or ()))
    data, spec = given.load()
    warn_of_unused(data, spec)
    calendar, measure = coming_releases(data, spec), Measure.chosen(data, spec)
    tried = try_figures(data, spec, figures) if figures else None
    warn(tried.warnings if tried else ())
    if json:
        return print_json(asdict(calendar) | {"tried": asdict(tried.news) if tried else None})
    if tried:
        return print(*coming.tried(tried, measure), sep="\n")
    print(coming.finding(calendar, measure))
    return print_table(coming.table(calendar, measure))


def _figure(typed: str) -> tuple[str, float]:
    name, _sign, figure = typed.rpartition("=")
    if not name or (value := number_in(figure)) is None:
        raise InputError("'{text}' is not a figure. Write it as --figure INDPRO=103.2.", text=typed)
    return name.strip(), value
