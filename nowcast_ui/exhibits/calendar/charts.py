"""What the calendar added to a series, period by period."""

from nowcast_core.data.dataset import Dataset
from nowcast_core.preparation.calendar_effects import series_effect
from nowcast_core.specification import Specification
from nowcast_ui.drawing.charts import Bars, Chart
from nowcast_ui.language.i18n import _, tr


def calendar_chart(data: Dataset, name: str, spec: Specification) -> Chart | None:
    """None if the series has no significant calendar effect."""
    effect = series_effect(data, name, spec)
    if effect is None:
        return None
    first, last = data.series(name).index[[0, -1]]
    values = effect.per_cent[first:]
    return Chart(
        title=_("The calendar's effect"),
        unit=_("% of the level, against the same season of a normal year"),
        x=values.index,
        layers=[Bars(name=_("Calendar"), values=values, legend=False)],
        forecast_from=str(last + 1) if last < values.index[-1] else None,
        note=_(
            "Significant here: {causes}. The models read the series without this effect.",
            causes=", ".join(map(tr, effect.causes)),
        ),
    )
