"""What has changed since an earlier report."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

import pandas as pd

from outage_rates.display.tables import chance, figure
from outage_rates.inference.posterior import Fit
from outage_rates.report.findings.rates import SURE, UNUSUAL
from outage_rates.report.stored import About, StoredReport
from outage_rates.support.spelling import name_key
from outage_rates.support.wording import amount

_LISTS = {  # Each list's verdict, and the probability behind it
    "needs attention": ("attention", "above_threshold"),
    "unusual for its kind": ("unusual", "above_peers"),
    "got worse": ("flagged", "worse"),
}
_MEANINGS = {"above_threshold": "it is above the threshold", "above_peers": "it is above its peers"}
_MEANINGS["worse"] = "it has got worse"


@dataclass(frozen=True, eq=False)
class Since:
    """How the lists have moved.

    Attributes:
        about: The earlier report's settings.
        table: That of ``since.csv``.
        records: How many lines ``joined`` and ``left`` the list for attention by their records.
        threshold: The same for those that would not have moved at the earlier threshold.
        other_rules: Whether the earlier report is known to have counted in another way.
        other_threshold: Whether it is known to have had another threshold.
    """

    about: About
    table: pd.DataFrame
    records: Counter[str]
    threshold: Counter[str]
    other_rules: bool
    other_threshold: bool


def compared(
    stored: StoredReport, about: About, tables: dict[str, pd.DataFrame], fit: Fit
) -> Since:
    """Set a report's tables beside the stored ones."""
    was, watch = stored.about, tables["attention"]
    # Today's records are judged at the earlier threshold too, to tell the two causes apart.
    at_old = (fit.rates[watch.index] > (was.threshold or about.threshold)).mean()
    table = _moves(stored.lines, tables, at_old, was.threshold, about, fit.counts.scope.event)
    moved = table[table["list"] == "needs attention"]
    records, threshold = (
        Counter(moved["change"][moved["because"] == why]) for why in ("records", "threshold")
    )
    other_rules = was.covers not in (None, about.covers)
    return Since(
        was, table, records, threshold, other_rules, was.threshold not in (None, about.threshold)
    )


def _moves(
    then: pd.DataFrame,
    tables: dict[str, pd.DataFrame],
    at_old: pd.Series,
    old_threshold: float | None,
    about: About,
    event: str,
) -> pd.DataFrame:
    """A row for each line that joined or left a list that both reports have, with the reason."""
    now = tables["rates"][["years", "outages"]].join(tables["attention"].drop(columns="rate"))
    now = now.assign(rate=tables["rates"]["rate"], above_threshold=at_old)
    if "changes" in tables:
        now = now.join(tables["changes"][["flagged", "worse"]])
    now = now.rename_axis("line").reset_index().set_axis(now.index.map(name_key))
    keys = now.index.union(then.index).unique()
    now, then = now[~now.index.duplicated()].reindex(keys), then.reindex(keys)
    treated = tables["treated"].query("changed").index if "treated" in tables else []
    rows, moved = [], old_threshold not in (None, about.threshold)
    for name, (verdict, probability) in _LISTS.items():
        if verdict in now and verdict in then:
            for key in keys[now[verdict].eq(1) != then[verdict].eq(1)]:
                old, new = then.loc[key], now.loc[key]
                why = _why(old, new, probability, event)
                if verdict != "flagged" and new["line"] in treated:
                    why = f"It has been treated, and has its rate since then. {why}"
                stayed = (new[probability] >= SURE) == (old[verdict] == 1)
                if by_threshold := verdict == "attention" and stayed and moved:
                    limits = f"from {old_threshold:g} to {about.threshold:g}"
                    why = f"The threshold went {limits}. At the old one it would not have moved."
                rows.append(
                    {
                        "line": old["line"] if pd.isna(new["line"]) else new["line"],
                        "list": name,
                        "change": "joined" if new[verdict] == 1 else "left",
                        "why": why,
                        "rate_before": old["rate"],
                        "rate_now": new["rate"],
                        "outages_before": old["outages"],
                        "outages_now": new["outages"],
                        "because": "threshold" if by_threshold else "records",
                    }
                )
    figures = dict.fromkeys(["rate_before", "rate_now"], "float")
    figures |= dict.fromkeys(["outages_before", "outages_now"], "Int64")
    table = pd.DataFrame(
        rows, columns=["line", "list", "change", "why", *figures, "because"]
    ).astype(figures)
    order = table["list"].map(list(_LISTS).index)
    table = table.assign(order=order).sort_values(
        ["order", "change", "rate_now"], ascending=[True, True, False]
    )
    return table.drop(columns="order").set_index("line")


def _why(old: Any, new: Any, probability: str, event: str) -> str:
    if pd.isna(new["line"]):
        return "It is not in these records."
    if pd.isna(old["line"]):
        return f"It is new to the records, with {amount(new['outages'], event)}."
    if pd.isna(new["above_threshold"]):
        return "It is no longer in service."
    more, longer = new["outages"] - old["outages"], new["years"] - old["years"]
    if longer > 0.01 and more >= 0:
        why = f"Its record grew by {amount(more, event)}, from {old['outages']:,.0f}."
        why = why if more else f"It has had no further {event}."
    elif abs(longer) <= 0.01 and not more:
        why = "Its own total is the same."
    else:
        why = f"Its record went from {old['outages']:,.0f} to {amount(new['outages'], event)}."
    if pd.isna(old[probability]) or pd.isna(new[probability]):
        return f"{why} Only one of the reports could judge it."
    before, now = (chance(each[probability], SURE, UNUSUAL) for each in (old, new))
    return (
        f"{why} Its rate went from {figure(old['rate'])} to {figure(new['rate'])}, and the chance "
        f"that {_MEANINGS[probability]} from {before} to {now}."
    )
