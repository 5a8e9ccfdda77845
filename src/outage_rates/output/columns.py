"""The columns of our own tables, by which they are known when they come back."""

from pathlib import Path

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


def has_released_header(path: Path) -> bool:
    """Whether a file opens just as our table of that name did."""
    with path.open("rb") as stream:
        return stream.readline(1000).rstrip(b"\r\n") == RELEASED[path.name].encode()
