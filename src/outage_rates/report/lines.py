"""Every line: its row in the table, and what the page shows when it is picked."""

from typing import Any

import pandas as pd

from outage_rates.display import tables
from outage_rates.report.findings.rates import SURE, UNUSUAL
from outage_rates.report.findings.whole import Findings

_REPAIRS = {"mttr_hours", "mttr_hours_lower", "mttr_hours_upper", "routine_hours", "long_share"}
_REPAIRS |= {f"recorded_{name}_hours" for name in ("mean", "median", "longest")}


def table(found: Findings) -> str:
    """The book's table of lines, with a word on each that stands out."""
    watch, index = found.attention.table, found.counts.lines.index
    marks = {"Needs attention": watch["attention"], "Unusual for its kind": watch["unusual"]}
    if found.changes is not None:
        marks["Got worse"] = found.tables["changes"]["flagged"]
        marks["Fewer lately"] = watch["fewer_lately"]
    if found.work is not None:
        marks["Treated"] = ~found.tables["treated"]["changed"]
        marks["Rate since treatment"] = found.tables["treated"]["changed"]
    if found.plan is not None:
        marks["In the plan"] = pd.Series(True, found.plan.table.index)
    marks["Proposed"] = pd.Series(True, found.counts.proposed)
    marked = pd.DataFrame({name: of.reindex(index, fill_value=False) for name, of in marks.items()})
    marked["Not in service" if found.counts.has_years else "No exposure"] = (
        ~index.isin(watch.index) & ~marked["Proposed"]
    )
    words = [", ".join(marked.columns[row]).capitalize() for row in marked.to_numpy(bool)]
    return tables.searchable(found.tables["rates"], found.counts, pd.Series(words, index))


def details(found: Findings) -> dict[str, Any]:
    """For the page's script: a list for each fact, with an entry for each line."""
    counts, rates, watch = found.counts, found.tables["rates"], found.attention.table
    index = counts.lines.index
    facts = {name: rates[name] for name in ("rate", "lower", "upper", "years")}
    facts |= {name: watch[name] for name in ("peer_rate", "above_peers", "above_threshold")}
    if counts.has_voltages:
        facts["kv"] = rates["voltage_kv"]
    if counts.has_lengths:
        facts["miles"] = rates["length_miles"]
    if found.outlook is not None:
        facts |= {f"next_{name}": column for name, column in found.tables["forecast"].items()}
    if found.changes is not None:
        facts["worse"] = found.tables["changes"]["worse"]
    if "recorded_hours_out" in watch:
        facts["hours_out"] = watch["recorded_hours_out"]
    if "lines" in found.tables:
        facts |= {str(name): of for name, of in found.tables["lines"].items() if name in _REPAIRS}
    lists: dict[str, list] = {
        name: [None if pd.isna(x) else float(f"{x:.6g}") for x in values.reindex(index)]
        for name, values in facts.items()
    }
    for name in {"above_threshold", "above_peers", "worse", "next_at_least_one"} & set(lists):
        lists[name] = [p if p is None else tables.chance(p, SURE, UNUSUAL) for p in lists[name]]
    lists |= {"name": list(map(str, index)), "districts": list(map(list, rates["districts"]))}
    lists |= {"counts": counts.yearly.to_numpy().tolist()}
    lists |= {"exposure": counts.exposure.round(3).to_numpy().tolist()}
    lists["proposed"] = index.isin(counts.proposed).tolist()
    if found.causes is not None:
        lists["causes"] = [found.causes.by_line.get(line, "") for line in index]
    if found.work is not None:
        work = found.tables["treated"][["treatment", "treated_on", "changed"]]
        lists["work"] = list(
            map(dict(zip(work.index, work.values.tolist(), strict=True)).get, index)
        )
    return {
        "lines": lists,
        "years": counts.years if counts.has_years else None,
        "unit": counts.exposure_unit,
        "threshold": found.about.threshold,
        "peers": f"{'Similar' if found.attention.has_peers else 'Other'} {counts.scope.noun}s",
        "noun": counts.scope.noun,
        "event": counts.scope.event,
    }
