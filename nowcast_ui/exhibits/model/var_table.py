"""VAR, BVAR and FAVAR side by side: RMSE by lag and horizon, and the scree plot."""

import numpy as np

from nowcast_core.data.forms import UNITLESS
from nowcast_core.evaluation.var_table import HORIZONS, LAGS, Candidate, VarTable
from nowcast_core.specification import VarSpec
from nowcast_ui.drawing import theme
from nowcast_ui.drawing.charts import Bars, Chart, Mark, Table
from nowcast_ui.language.i18n import N_, _, series_name
from nowcast_ui.language.units import Measure

EXTRACTIONS = {
    "pca": N_("principal components"),
    "two_step": N_("two-step"),
    "qml": N_("quasi-maximum likelihood"),
}
_SCREE_LENGTH = 12


def scree_chart(eigenvalues: np.ndarray, factors: int) -> Chart:
    """`eigenvalues` as `nowcast_core.models.favar.scree` gives them; `factors` are in use."""
    shown = eigenvalues[:_SCREE_LENGTH]
    colours = [theme.ACCENT if n < factors else theme.GREY for n in range(len(shown))]
    return Chart(
        title=_("Scree plot of the FAVAR's indicators"),
        unit=_("Eigenvalues of their correlation matrix"),
        x=range(1, len(shown) + 1),
        x_kind="category",
        x_title=_("Principal component"),
        layers=[Bars(name=_("Eigenvalue"), values=shown, colours=colours, legend=False)],
        marks=[Mark(y=1)],
        note=_(
            "The factors in use (dark) hold {share:.0f}% of the variance. Keep those before the "
            "bars level off.",
            share=float(100 * eigenvalues[:factors].sum() / eigenvalues.sum()),
        ),
    )


def _name(candidate: Candidate) -> str:
    model, settings = candidate
    if model == "bvar":
        return _("BVAR (w = {w:g}; d = {d:g})", w=settings.tightness, d=settings.decay)
    return "VAR" if model == "var" else f"FAVAR, {_(EXTRACTIONS[settings.extraction])}"


def rmse_table(result: VarTable, place: int, chosen: VarSpec) -> Table:
    """One core series. Of the BVARs, each lag shows the chosen prior and the best one."""
    info, rmse = result.series[place], result.rmse[place]
    scored = ~np.isnan(rmse).all(axis=0)
    means = rmse[:, scored].mean(axis=1) if scored.any() else rmse[:, 0]
    rank = np.nan_to_num(means, nan=np.inf)
    rows: list[list[object]] = []
    strong = []
    for lags in LAGS:
        group = {n: one for n, one in enumerate(result.candidates) if one.settings.lags == lags}
        best = min((n for n in group if group[n].model == "bvar"), key=rank.__getitem__)
        winner = min(group, key=rank.__getitem__)
        for n, (model, settings) in group.items():
            own = (settings.tightness, settings.decay) == (chosen.tightness, chosen.decay)
            if model != "bvar" or own or n == best:
                strong += [len(rows)] if n == winner and np.isfinite(rank[n]) else []
                rows.append([_name(group[n]), lags, *rmse[n], means[n]])
    growth = "yoy" if result.basis == "yoy" else "qoq"
    form = info.form if info.form in UNITLESS else "level"
    horizons = {
        _("{count} ahead", count=h): _("The RMSE this many periods after the last one known.")
        for h in HORIZONS
    }
    return Table(
        title=series_name(info.name),
        columns=[_("Model"), _("Lags"), *horizons, _("Average")],
        rows=rows,
        strong=strong,
        help=horizons,
        note=_(
            "Errors in {unit}, from origins {first} to {last}, with each lag's best in bold. The "
            "best BVAR prior is picked with hindsight. A dash means too short a sample.",
            unit=Measure(info.name, result.series[0].frequency, growth, form).unit,
            first=result.origins[0],
            last=result.origins[-1],
        ),
    )
