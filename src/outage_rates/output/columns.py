"""The columns of our own tables, by which they are known when they come back."""

from collections.abc import Iterable
from pathlib import Path

from outage_rates.support.spelling import word_key

RELEASED = {
    "rates.csv": "line,voltage_kv,length_miles,districts,years,outages,conventional_rate,rate,sd,"
    "lower,upper,kappa",
    "rate_ratios.csv": "covariate,comparison,ratio,lower,upper",
    "excluded.csv": "file,row,reason",
    "lines.csv": "line,rate,mttr_hours,mttf_hours,hours_out,rate_lower,rate_upper,mttr_hours_lower,"
    "mttr_hours_upper,mttf_hours_lower,mttf_hours_upper,hours_out_lower,hours_out_upper",
    "pairs.csv": "rank,line_a,line_b,parallel,together,together_if_independent,together_recorded,"
    "together_lower,together_upper,together_if_independent_lower,together_if_independent_upper",
    "substations.csv": "substation,firm,cut_offs,cut_offs_if_independent,cut_offs_recorded,"
    "hours_cut_off,hours_cut_off_if_independent,hours_cut_off_recorded,cut_offs_lower,"
    "cut_offs_upper,cut_offs_if_independent_lower,cut_offs_if_independent_upper,"
    "hours_cut_off_lower,hours_cut_off_upper,hours_cut_off_if_independent_lower,"
    "hours_cut_off_if_independent_upper",
    "attention.csv": "line,rate,above_threshold,peer_rate,above_peers,rank,rank_lower,rank_upper,"
    "attention,unusual",
    "forecast.csv": "line,expected,lower,upper,at_least_one",
    "changes.csv": "line,earlier_rate,recent_rate,ratio,worse,flagged,p_value",
}
"""The headers that were written before a folder's list of its files had their digests."""

_BY_LINE = [header.split(",")[1:] for header in RELEASED.values() if header.startswith("line,")]
_BY_LINE += [
    [
        f"{name}{end}"
        for name in ("routine_hours", "long_share")
        for end in ("", "_lower", "_upper")
    ],
    [f"recorded_{name}_hours" for name in ("mean", "median", "longest")],
    ["main_cause", "of_that_cause", "recorded_hours_out", "fewer_lately"],
    ["outages_after", "years_before", "years_after", "expected_without", "adverse_share"],
    [f"{name}_rate{end}" for name in ("normal", "adverse") for end in ("", "_lower", "_upper")],
    ["adverse_days"],
    ["list", "change", "why", "rate_before", "rate_now", "outages_before", "outages_now"],
]
_COMMON_WORDS = {"rank", "attention", "unusual", "expected", "ratio", "worse", "flagged"}
_COMMON_WORDS |= {"list", "change", "why"}


def has_released_header(path: Path) -> bool:
    """Whether a file opens just as our table of that name did."""
    with path.open("rb") as stream:
        return stream.readline(1000).rstrip(b"\r\n") == RELEASED[path.name].encode()


def results_among(headers: Iterable[str]) -> list[str]:
    """The headers that are of our results, which were made from the outages and explain none.

    A common word, such as "rank", is taken for ours only beside another column of its table.
    """
    keys = {header: word_key(header) for header in headers}
    ours = set()
    for columns in _BY_LINE:
        present = [name for name in columns if word_key(name) in keys.values()]
        if len(present) > 1 or not _COMMON_WORDS.issuperset(present):
            ours |= set(map(word_key, present))
    return [header for header, key in keys.items() if key in ours]
