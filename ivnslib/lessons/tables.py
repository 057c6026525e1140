"""How notebook 5 prints its tables."""

import pandas as pd
from IPython.display import HTML

from ivnslib.notebook import Outputs


def publish(out: Outputs, name: str, table: pd.DataFrame) -> HTML:
    """Save Table 2 or 3 as CSV and LaTeX, and show it. Its columns are (algorithm, measure)."""
    names = table.columns.map("_".join).str.replace(" ", "_")
    out.table(name, table.set_axis(names, axis=1).round(7).reset_index())
    latex = _as_text(table, r"\textbf{{{}}}")
    layout = {"column_format": "ll" + "r" * latex.shape[1], "multicolumn_format": "c"}
    out.text(f"{name}.tex", latex.to_latex(multirow=False, **layout))
    return HTML(_as_text(table, "<b>{}</b>").to_html(escape=False))


def _as_text(table: pd.DataFrame, bold: str) -> pd.DataFrame:
    """Each row's best means go into the pattern `bold`. Times are too rough to have a best."""
    ratios = table.xs("ratio", axis=1, level=1)
    searches = ratios.columns.difference(["optimum", "best bound"])
    best = ratios[searches].round(4).min(axis=1)
    text = {}
    for (name, measure), column in table.items():
        if measure == "ratio":
            cells = column.map("{:.4f}".format).mask(column.isna(), "unknown")
            is_best = (column.round(4) == best) & (name in searches)
            text[name, "mean"] = cells.mask(is_best, cells.map(bold.format))
        elif measure == "seconds":
            text[name, "ms"] = (1000 * column).map(_two_digits)
    return pd.DataFrame(text)


def _two_digits(value: float) -> str:
    return f"{value:#.2g}" if value < 9.95 else f"{value:.0f}"
