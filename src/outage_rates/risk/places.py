"""How lines meet one another, and where else in the grid some lines meet in the same way."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from scipy import sparse

from outage_rates.support import machine_code

type Mover = Callable[[np.ndarray, np.ndarray, np.random.Generator], np.ndarray]
"""From outages' lines and events to their new lines, which are -1 where no place was found."""

_SIZES = (2, 3, 4)  # Substations are alike if they have two lines, or three, or more.
_ITSELF = 7  # Kinds of tie: 0 for none, 1 to 3 by size, 4 to 6 if also parallel, and the same line
_ALIKE = np.array([[0, 1, 1, 1, 1, 1, 1, 7], [0, 1, 1, 1, 4, 4, 4, 7], range(8)])
_TRIES = 10


class Places:
    """The ties between lines.

    Attributes:
        member: A row for each line, with an entry for each of its substations.
        pairs: The rows ``a`` and ``b`` of every two lines that meet, whether they are
            ``parallel``, and their ``kind`` of tie. That tells parallel lines from others, and
            also gives the size of the smallest substation that they share.
    """

    def __init__(self, lines: pd.DataFrame) -> None:
        routes = pd.Series([tuple(sorted(set(each))) for each in lines["buses"]], dtype=object)
        named, size = routes.explode().dropna(), len(lines)
        line, (bus, buses) = named.index.to_numpy(), pd.factorize(named.to_numpy())
        self.member = sparse.csr_array((np.ones(len(bus)), (line, bus)), (size, len(buses)))
        ends = pd.DataFrame({"bus": bus, "size": np.digitize(np.bincount(bus), _SIZES)[bus]})
        both = ends.assign(a=line).merge(pd.DataFrame({"bus": bus, "b": line}))
        pairs = both[both["a"] < both["b"]].groupby(["a", "b"], as_index=False)["size"].min()
        a, b, route = pairs["a"].to_numpy(), pairs["b"].to_numpy(), pd.factorize(routes)[0]
        parallel = (route[a] == route[b]) & (routes.map(len).to_numpy()[a] > 1)
        kind = pairs.pop("size").to_numpy() + len(_SIZES) * parallel
        self.pairs, each = pairs.assign(parallel=parallel, kind=kind), np.arange(size)
        entries = np.r_[kind, kind, np.full(size, _ITSELF)], (np.r_[a, b, each], np.r_[b, a, each])
        self._kind = sparse.csr_array(entries, (size, size))
        self._keys = a * size + b

    def pair(self, one: np.ndarray, other: np.ndarray) -> np.ndarray:
        """The row in `pairs` of each two lines, which must meet."""
        wanted = np.minimum(one, other) * self.member.shape[0] + np.maximum(one, other)
        return self._keys.searchsorted(wanted)

    def at_hub(self, line: np.ndarray, event: np.ndarray) -> np.ndarray:
        """Whether each outage is at the substation that has the most of its event's."""
        outage, bus = self.member[line].nonzero()
        ends = pd.DataFrame({"event": event[outage], "bus": bus})
        hub = ends.value_counts().reset_index().drop_duplicates("event").set_index("event")["bus"]
        return np.isin(np.arange(len(line)), outage[bus == ends["event"].map(hub)])

    def weights(self, rates: np.ndarray) -> np.ndarray:
        """How likely each of the `pairs` is to be picked, against others of its kind.

        A line leads in proportion to its rate, and picks a neighbour in proportion to that one's.
        """
        a, b = self.pairs["a"].to_numpy(), self.pairs["b"].to_numpy()
        around = np.bincount(np.r_[a, b], rates[np.r_[b, a]]).clip(1e-12)
        return rates[a] * rates[b] * (1 / around[a] + 1 / around[b])

    def mover(self, rates: np.ndarray, strictness: int) -> Mover:
        """A way to find other lines for events, of which the same pairs meet.

        With a `strictness` of 1 the same pairs are parallel too, and with 2 they are of the same
        kinds. An event's outages must lie together, and each after the first must be on a line that
        meets an earlier one's.
        """
        alike, pairs = _ALIKE[strictness], self.pairs.assign(weight=self.weights(rates))
        pairs = pairs.assign(kind=alike[pairs["kind"]]).sort_values("kind", kind="stable")
        ties = self._kind.indptr, self._kind.indices, alike[self._kind.data]
        by_kind = pairs["kind"].to_numpy().searchsorted(np.arange(_ITSELF + 2))
        whole = [np.array(each, np.int64) for each in (*ties, pairs["a"], pairs["b"], by_kind)]
        shares = np.r_[0.0, pairs["weight"].cumsum()], rates.astype(float)

        def move(line: np.ndarray, event: np.ndarray, rng: np.random.Generator) -> np.ndarray:
            given = (line.astype(np.int64), event.astype(np.int64), *whole, *shares, rng)
            return machine_code.run(_like, *given)

        return move


def _like(
    line: np.ndarray,
    event: np.ndarray,
    first: np.ndarray,
    met: np.ndarray,
    kind: np.ndarray,
    a: np.ndarray,
    b: np.ndarray,
    by_kind: np.ndarray,
    weight: np.ndarray,
    rates: np.ndarray,
    rng: np.random.Generator,
) -> np.ndarray:
    """Pick a pair of the right kind, add one line at a time, and at a dead end begin again."""

    def tie(one: int, other: int) -> int:
        for place in range(first[one], first[one + 1]):
            if met[place] == other:
                return kind[place]
        return 0

    found, wanted = np.full(len(line), -1), np.zeros(len(line), np.int64)
    end = 0
    while end < len(line):
        begin = end
        while end < len(line) and event[end] == event[begin]:
            end += 1
        opening = tie(line[begin], line[begin + 1])
        low, high = by_kind[opening], by_kind[opening + 1]
        for _ in range(_TRIES if weight[high] > weight[low] else 0):
            target = weight[low] + rng.random() * (weight[high] - weight[low])
            pair = low + np.searchsorted(weight[low + 1 : high], target)
            turned = rng.random() < 0.5
            found[begin + turned], found[begin + 1 - turned] = a[pair], b[pair]
            for new in range(begin + 2, end):
                near, total, found[new] = begin, 0.0, -1
                for old in range(begin, new):
                    wanted[old] = tie(line[new], line[old])
                    near = old if wanted[old] else near
                for place in range(first[found[near]], first[found[near] + 1]):
                    old = begin if kind[place] == wanted[near] else new + 1
                    while old < new and tie(met[place], found[old]) == wanted[old]:
                        old += 1
                    if old == new:
                        total += rates[met[place]]
                        if rng.random() * total < rates[met[place]]:
                            found[new] = met[place]
                if found[new] < 0:
                    break
            if found[end - 1] >= 0:
                break
        if found[end - 1] < 0:
            found[begin:end] = -1
    return found
