"""How notebook 7 prints its tables of verdicts."""

import pandas as pd
from IPython.display import HTML

_GREEN, _RED = "#D5EBD3", "#F7D4CC"
_SHADES = {"holds": _GREEN, "better": _GREEN, "does not hold": _RED, "worse": _RED}
_NO_NUMBERS = {"effect": "", "below / tied / above": "", "p": ""}  # where the grid cannot tell


def shaded(table: pd.DataFrame) -> HTML:
    """The whole of a table of words, with a colour behind those that decide something."""
    html = table.to_html(na_rep="")
    for word, shade in _SHADES.items():
        style = f'<td style="background: {shade}; color: black">'
        html = html.replace(f"<td>{word}</td>", f"{style}{word}</td>")
    return HTML(html)


def claims_as_text(judged: pd.DataFrame) -> pd.DataFrame:
    """A table from `claims.judge`, with its numbers as a paper would print them."""
    rows = []
    for claim in judged.to_dict("records"):
        digits = 0 if claim["claim"].endswith(("work", "time")) else 4
        mean, low, high = (f"{claim[key]:+z.{digits}f}" for key in ("effect", "low", "high"))
        row = {key: claim[key] for key in ("claim", "verdict", "worst comparison")}
        row["effect"] = f"{mean} [{low}, {high}]"
        row["below / tied / above"] = f"{claim['below']} / {claim['tied']} / {claim['above']}"
        row["p"] = f"{claim['p']:.2g}" if claim["p"] >= 1e-6 else "< 1e-6"
        rows.append(row if pd.notna(claim["effect"]) else row | _NO_NUMBERS)
    without = judged.filter(like="without").reset_index(drop=True)
    return pd.DataFrame(rows).join(without)
