"""How outages come together: the log's own events, resampled, and some moved to like places."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr
from scipy import sparse, special
from scipy.sparse import csgraph

from outage_rates.counts import Counts
from outage_rates.diagnostics import Convergence
from outage_rates.errors import NotInRecordsError
from outage_rates.risk.history import MINUTES_PER_DAY, history
from outage_rates.risk.overlaps import overlaps
from outage_rates.risk.places import Places
from outage_rates.sampler.effort import CHAINS, check_effort

LAGS = {"2 minutes": 2, "an hour": 60, "a day": MINUTES_PER_DAY}
WAYS = [f"{kin}, within {lag}" for kin in ("parallel", "substation") for lag in LAGS]
_SHUFFLES = 20
_SPAN = 91  # Days. A fault that comes back within weeks, until it is mended, foretells little.


@dataclass(frozen=True, eq=False, repr=False)
class Together:
    """How outages come together.

    An event is a set of outages on lines that meet, which began within a day of one another and
    were out at once, and not by chance. The futures are made of the log's days, resampled.

    Attributes:
        outages: The log's outages, event by event: the ``event``, the ``line``'s row, the ``day``
            on which the event began, the ``start`` in minutes from that day's, the ``way`` in which
            it followed another, if it did, and the shares of all outages that were ``shorter`` and
            ``as_long``. An outage that came alone is an event by itself.
        places: The ties between the lines.
        posterior: Draws by ``chain`` and ``draw`` of ``stay``: the chance that an event comes
            back to its own lines, and not to others like them.
    """

    outages: pd.DataFrame
    places: Places
    posterior: xr.Dataset

    def __len__(self) -> int:
        return self.posterior["stay"].size

    @property
    def convergence(self) -> Convergence:
        """The checks on those draws. They are exact and independent, so only their number tells."""
        return Convergence(1.0, len(self), len(self), 0)

    def followers(self) -> pd.DataFrame:
        """Draws of the share of all outages that follow another, with a column for each way."""
        log, rng = self.outages, np.random.default_rng(0)
        days = pd.get_dummies(log["way"]).assign(all=1).groupby(log["day"]).sum()
        alike, number = np.unique(days, axis=0, return_counts=True)
        totals = rng.standard_gamma(number, (len(self), len(number))) @ alike
        return pd.DataFrame(totals[:, :-1] / totals[:, -1:], columns=WAYS)


def fit_together(
    counts: Counts, *, seed: int = 0, draws: int = 1000, progress: bool = True
) -> Together:
    """Find the events in a log with times of day, and how often one comes back to its own lines.

    The arguments are as for `fit_repairs`, but this is too quick to show its progress.
    """
    past = history(counts)
    if not past.timed:
        raise NotInRecordsError(
            "The log has dates but no times of day. Give the time of each outage."
        )
    check_effort(seed, draws)
    places, rng = Places(counts.lines), np.random.default_rng(seed)
    order = past.start.argsort(kind="stable")
    line, start, minutes = past.line[order], past.start[order], past.minutes[order]
    links = _links(places, line, start, minutes, rng)

    # A search from each event's first outage puts every other after one that it is linked to.
    size = len(line)
    graph = sparse.coo_array((np.ones(len(links)), (links["before"], links["after"])), (size, size))
    label = csgraph.connected_components(graph, directed=False)[1]
    first = np.unique(label, return_index=True)[1]
    steps = csgraph.dijkstra(graph.tocsr(), directed=False, indices=first, min_only=True)
    day = (start[first[label]] // MINUTES_PER_DAY).astype(int)
    known, lengths = np.isfinite(minutes), np.sort(minutes[np.isfinite(minutes)])
    shorter, up_to = (lengths.searchsorted(minutes, side) for side in ("left", "right"))
    way = links.groupby("after")["way"].min().reindex(range(size), fill_value=-1)
    columns = {
        "event": np.unique(first[label], return_inverse=True)[1],
        "line": line,
        "day": day,
        "start": start - day * MINUTES_PER_DAY,
        "way": pd.Categorical.from_codes(way.to_numpy(int), pd.Index(WAYS)),
        "shorter": np.where(known, shorter / max(len(lengths), 1), 0),
        "as_long": np.where(known, (up_to - shorter) / max(len(lengths), 1), 1),
    }
    outages = pd.DataFrame(columns).iloc[np.lexsort((steps, first[label]))].reset_index(drop=True)
    totals = np.bincount(line, minlength=len(counts.lines))
    stay = _stay(places, links.assign(day=day[links["after"]]), totals, CHAINS * draws, rng)
    posterior = xr.Dataset({"stay": (("chain", "draw"), stay.reshape(CHAINS, draws))})
    return Together(outages, places, posterior)


def _links(
    places: Places,
    line: np.ndarray,
    start: np.ndarray,
    minutes: np.ndarray,
    rng: np.random.Generator,
) -> pd.DataFrame:
    """Each outage ``after`` that followed one ``before``, with the ``way`` and the ``pair``.

    Giving the outages other lines and times of day shows how many overlaps of each way chance and
    bad days would give. So many are left out, as the futures will have coincidences of their own.
    """
    lasting = np.nan_to_num(minutes).clip(2, MINUTES_PER_DAY) + 1e-3
    parallel = places.pairs["parallel"].to_numpy()

    def found(line: np.ndarray, start: np.ndarray) -> dict[str, np.ndarray]:
        before, after = overlaps(places.member, line, start, start + lasting).T
        pair = places.pair(line[before], line[after])
        lag = np.searchsorted(list(LAGS.values())[:-1], start[after] - start[before])
        way = lag + len(LAGS) * ~parallel[pair]
        return {"before": before, "after": after, "pair": pair, "way": way}

    chance = np.zeros(len(WAYS))
    for _ in range(_SHUFFLES):
        anew = np.sort(start // MINUTES_PER_DAY + rng.random(len(start))) * MINUTES_PER_DAY
        ways = found(rng.permutation(line), anew)["way"]
        chance += np.bincount(ways, minlength=len(WAYS)) / _SHUFFLES
    links = pd.DataFrame(found(line, start)).sample(frac=1, random_state=rng)
    return links[links.groupby("way").cumcount() + 0.5 > chance[links["way"]]]


def _stay(
    places: Places, links: pd.DataFrame, totals: np.ndarray, draws: int, rng: np.random.Generator
) -> np.ndarray:
    """Draws of the weight on a pair's own record, by how well the other spans foretell each span.

    Its rival is a move to a like pair, for which rough rates will do. A day counts once.
    """
    rates, kinds = totals + totals.mean(), places.pairs["kind"].to_numpy()
    weights, ends = places.weights(rates), rates[places.pairs[["a", "b"]].to_numpy()]
    # The outages that are to be foretold must not count towards their lines' rates.
    moved = (weights / np.bincount(kinds, weights)[kinds] * (1 - 1 / ends).prod(1))[links["pair"]]
    links = links.assign(kind=kinds[links["pair"]], span=links["day"] // _SPAN)

    def number(*keys: str) -> np.ndarray:
        return links.groupby(list(keys))["day"].transform("size").to_numpy()

    own, alike = (number(key) - number(key, "span") for key in ("pair", "kind"))
    lift = np.where(alike, own / alike.clip(1) / moved, 1)
    stay = np.linspace(0.0025, 0.9975, 200)
    log_density = np.log(1 + np.outer(stay, lift - 1)) @ (1 / number("day"))
    return rng.choice(stay, draws, p=special.softmax(log_density))
