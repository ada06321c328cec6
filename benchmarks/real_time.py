"""The US nowcast on true vintages, against GDP's first release, beside the professionals.

The folder holds us-vintages.tar.xz, us_gdp_releases.csv, us_nyfed.csv, us_spf_median.csv and
us_gdpnow_final.csv. All figures are growth on the previous quarter at an annual rate.
"""

import tarfile
import tempfile
from pathlib import Path

import pandas as pd

from benchmarks.tables import print_markdown
from nowcast_core import Specification, backtest
from nowcast_core.reading.dated_files import read_folder

SPANS = {"2016 to 2019": ("2016Q1", "2019Q4"), "2014Q2 to 2025Q2": ("2014Q2", "2025Q2")}


def _ours(folder: Path) -> pd.DataFrame:
    """By quarter, and by how many of its months the vintage reaches."""
    with tempfile.TemporaryDirectory() as unpacked:
        with tarfile.open(folder / "us-vintages.tar.xz") as archive:
            archive.extractall(unpacked, filter="data")
        vintages = read_folder(Path(unpacked) / "us")
        spec = Specification(growth="saar")
        rows = backtest(vintages, spec, "2014-04", "2025-06", fans=False).forecasts
    means = rows.query("horizon == 1").pivot(index="period", columns="month", values="mean")
    return means.rename(columns=lambda months: f"Nowcast, {months} of 3 months")


def report_real_time(folder: Path) -> None:
    def table(name: str) -> pd.DataFrame:
        return pd.read_csv(folder / f"us_{name}.csv", index_col="period")

    live = table("nyfed").query("made_in_real_time == 'yes'").sort_values("date")
    forecasts = _ours(folder).assign(
        **{
            "New York Fed": live.groupby("period")["nowcast"].last(),
            "Survey": table("spf_median")["nowcast"],
            "GDPNow": table("gdpnow_final")["nowcast"],
        }
    )
    errors = forecasts.rsub(table("gdp_releases")["first"].reindex(forecasts.index), axis=0)
    errors = errors[~errors.index.str.startswith("2020")]
    # A forecaster who missed more than a tenth of a span's quarters is not scored on it.
    result = {
        name: ((span := errors.loc[first:last]) ** 2).mean().where(span.count() >= 0.9 * len(span))
        for name, (first, last) in SPANS.items()
    }
    print_markdown("RMSE against the first release, without 2020", pd.DataFrame(result) ** 0.5, 2)
