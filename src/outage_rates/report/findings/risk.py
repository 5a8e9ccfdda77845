"""What the study of risk shows: repair times, and what outages do to the network."""

from dataclasses import dataclass

import networkx as nx
import pandas as pd

from outage_rates.counts import Counts
from outage_rates.network import bus_graph
from outage_rates.risk import Risk
from outage_rates.risk.repairs import ROUTINE


@dataclass(frozen=True, eq=False)
class Repairs:
    """How long outages last.

    Attributes:
        overall: The whole grid's figures: recorded, and modelled for the same mix of lines.
        excess: By what share the modelled mean exceeds the recorded one, if by over a fifth.
        from_long: Whether that is mostly from long outages.
    """

    overall: pd.DataFrame
    excess: float | None
    from_long: bool


@dataclass(frozen=True, eq=False)
class Together:
    """Joint outages.

    Attributes:
        timed: Whether the log has times of day. If not, the figures are for independent outages.
        pairs: Those that were out together or, if that is unknown, could be. The most often first.
        supply: The substations that the user named as supplies.
        substations: Those connected to one of them, if most of the lines are too.
    """

    timed: bool
    pairs: pd.DataFrame
    supply: tuple[str, ...]
    substations: pd.DataFrame | None


def has_network(counts: Counts) -> bool:
    """Whether most lines in service have two known ends, so that the network is worth a map."""
    placed = counts.lines["buses"][counts.in_service].map(len).gt(1)
    return counts.scope.of_lines and bool(placed.mean() > 0.5)


def repairs(study: Risk, log: pd.DataFrame) -> Repairs:
    """Set the model beside the record."""
    log = log.dropna(subset="duration_minutes")
    hours, modelled = log["duration_minutes"] / 60, study.lines.loc[log["line"]].mean()
    long = hours > ROUTINE / 60
    rows = {
        "Mean hours, routine outages": (hours[~long].mean(), modelled["routine_hours"]),
        "Mean hours, all outages": (hours.mean(), modelled["mttr_hours"]),
        "Over a week, in every 100 outages": (100 * long.mean(), 100 * modelled["long_share"]),
        "Median hours": (hours.median(), float("nan")),
        "Longest, in hours": (hours.max(), float("nan")),
    }
    overall = pd.DataFrame(rows, ["Recorded", "Modelled"]).T.rename_axis("figure")
    excess = modelled["mttr_hours"] / max(hours.mean(), 1e-9) - 1
    return Repairs(overall, excess if excess > 0.2 else None, long_part_of_gap(overall) > 0.5)


def long_part_of_gap(overall: pd.DataFrame) -> float:
    """The long outages' share of the gap between the two means."""
    routine, whole, long = (overall.iloc[row] for row in range(3))
    from_long = whole - routine.fillna(0) * (1 - long / 100)
    return float(from_long.diff().iloc[1] / whole.diff().iloc[1])


def together(study: Risk, counts: Counts, supplies: int) -> Together:
    """Rank the pairs, and the substations if the user named enough `supplies`."""
    timed, named = study.together is not None, study.supply[:supplies]
    order = ["together_recorded", "together"] if timed else ["together_if_independent"]
    pairs = study.pairs[study.pairs[order[0]] > 0].sort_values(order, ascending=False)
    buses = counts.lines["buses"][counts.in_service]
    graph = bus_graph(buses.to_frame())
    fed = set().union(*(nx.node_connected_component(graph, bus) for bus in named))
    reached = buses.map(fed.intersection).map(len).gt(1).mean() > 0.5
    ranked = study.substations[study.substations.index.isin(fed)] if reached else None
    return Together(timed, pairs, named, ranked)
