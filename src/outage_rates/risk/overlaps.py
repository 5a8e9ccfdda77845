"""Which outages of related lines overlap in time."""

import numpy as np
from scipy import sparse

from outage_rates.support import machine_code


def overlaps(
    member: sparse.csr_array, line: np.ndarray, start: np.ndarray, end: np.ndarray
) -> np.ndarray:
    """Pairs of outages on different lines of one group, where the second begins in the first.

    The outages must be in order of their starts. `member` has each line's groups.
    """
    whole = (each.astype(np.int64) for each in (line, member.indptr, member.indices))
    given = (*whole, start.astype(float), end.astype(float), member.shape[1])
    return machine_code.run(_pairs, *given)


def _pairs(
    line: np.ndarray,
    first: np.ndarray,
    groups: np.ndarray,
    start: np.ndarray,
    end: np.ndarray,
    size: int,
) -> np.ndarray:
    """Each group keeps a linked list of its outages, and drops those that it finds to be over."""
    entries = 0
    for outage in range(len(line)):
        entries += first[line[outage] + 1] - first[line[outage]]
    latest, paired = np.full(size, -1), np.full(len(line), -1)
    earlier, whose = np.empty(entries, np.int64), np.empty(entries, np.int64)
    pairs, entry = [], 0
    for outage in range(len(line)):
        for place in range(first[line[outage]], first[line[outage] + 1]):
            whose[entry], earlier[entry], kept = outage, latest[groups[place]], entry
            latest[groups[place]], entry = entry, entry + 1
            while earlier[kept] >= 0:
                other = whose[earlier[kept]]
                if end[other] <= start[outage]:
                    earlier[kept] = earlier[earlier[kept]]
                    continue
                if line[other] != line[outage] and paired[other] != outage:
                    pairs.append((other, outage))
                paired[other], kept = outage, earlier[kept]
    found = np.empty((len(pairs), 2), np.int64)
    for row, pair in enumerate(pairs):
        found[row, 0], found[row, 1] = pair
    return found
