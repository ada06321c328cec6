"""Results as Markdown, ready for the docs."""

import pandas as pd


def print_markdown(title: str, table: pd.DataFrame, digits: int = 1) -> None:
    def text(cell: object) -> str:
        if pd.isna(cell):
            return ""
        return f"{cell:.{digits}f}" if isinstance(cell, float) else str(cell)

    rows = [["", *table.columns], ["---"] * (table.shape[1] + 1), *table.itertuples()]
    print(
        f"\n{title}\n",
        *("| " + " | ".join(map(text, row)) + " |" for row in rows),
        sep="\n",
        flush=True,
    )
