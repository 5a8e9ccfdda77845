"""Each line's substations, and an account of the network that they make."""

import re
from collections import Counter
from collections.abc import Sequence

import pandas as pd
from scipy import sparse
from scipy.sparse import csgraph

from outage_rates.records.cells.equipment import form_of
from outage_rates.records.cells.routes import parse_buses, turned
from outage_rates.records.cells.text import unified
from outage_rates.support.notes import warning
from outage_rates.support.spelling import name_key
from outage_rates.support.wording import amount, quoted, some

_SAMPLES = 4
_PLACE = re.compile(r"(?i)\b(?:bay|farms?|solar|station)\b(?= [a-z]| \d{3})")  # As in Bay Meadows
_EQUIPMENT_NAME = re.compile(r"(?i).*\b(?:T|TR|TX|XF|AT|G|GT|SVC|CB)[ -]?\d\d?")


def find_buses(given: pd.Series, patterns: Sequence[re.Pattern[str]] = ()) -> pd.Series:
    """Each line's substations: those given, else those in its name."""
    known = {bus for buses in given for bus in buses}
    parsed = parse_buses(given.index[given.map(len) == 0], known, patterns)
    return unified(pd.Series([b or parsed[str(n)] for n, b in given.items()], index=given.index))


def note_network(
    buses: pd.Series, deduced: pd.Series, patterns: Sequence[re.Pattern[str]], notes: list[str]
) -> None:
    """Say what network the models will rest on. `deduced` marks the lines with no bus columns."""
    ends = buses.map(len)
    if (ends > 0).any():
        pieces = _pieces(buses[ends > 0])
        lines_at = Counter(bus for group in buses for bus in group)
        alone = pieces.count(1) + int((ends == 0).sum())
        notes.append(
            f"The network has {amount(len(lines_at), 'substation')} in "
            f"{amount(len(pieces), 'piece')}, the largest with {amount(max(pieces), 'line')}. "
            f"Lines that touch no other: {alone:,}."
        )
        hub, most = lines_at.most_common(1)[0]
        if most >= max(8, (ends > 0).sum() / 2) and deduced.any():
            notes.append(
                warning(
                    f"{amount(most, 'line')} meet at {quoted(hub)}. If that is no "
                    "substation, give --name-pattern."
                )
            )
    if len(split := buses[deduced & (ends > 0)]):
        styles = pd.Series(split.index.map(_style), split.index)
        names = [styles.eq(style).idxmax() for style in styles.value_counts().index[:_SAMPLES]]
        names += [name for name in split.index[:_SAMPLES] if name not in names][: 2 - len(names)]
        shown = "; ".join(f"{quoted(n)} into {some(split[n], 5)}" for n in names[:_SAMPLES])
        notes.append(
            f"Substations were taken from the names of {amount(len(split), 'line')}: {shown}."
        )
    if len(bare := buses.index[ends == 0]):
        notes.append(
            f"{amount(len(bare), 'line')} had no known substations, and got none: {some(bare)}. "
            "Bus columns in --lines, or --name-pattern, can supply them; if they are no lines, "
            "--where can leave them out."
        )
    if idle := [p for p in patterns if not any(map(p.fullmatch, buses.index[deduced]))]:
        notes.append(warning(f"{amount(len(idle), 'name pattern')} fitted no name as a whole."))


def note_names(buses: pd.Series, notes: list[str]) -> None:
    """Point out names that read like other equipment, or like another line from its other end."""
    ends = buses.map(len)
    unrouted = [name for name in buses.index[ends == 0] if " " in name]
    odd = [
        n
        for n in unrouted
        if form_of(_PLACE.sub("", n)) == "equipment" or _EQUIPMENT_NAME.fullmatch(n)
    ]
    if odd and len(odd) < len(buses) and (ends > 1).any():
        notes.append(
            f"{amount(len(odd), 'name')} counted as lines may be other equipment: {some(odd)}. "
            "A column of line types, or --where, leaves them out."
        )
    paired = buses[ends == 2]
    names = {
        name_key(name): name for name in paired.index[paired.map(frozenset).duplicated(keep=False)]
    }
    pairs = [(name, names.get(name_key(turned(name) or ""), "")) for name in names.values()]
    if pairs := [(one, other) for one, other in pairs if one < other]:
        notes.append(
            f"{amount(len(pairs), 'pair')} of names gave the same ends in opposite order, and "
            f"stayed two lines (listing only one in --lines joins them): {some_pairs(pairs, 5)}."
        )


def _style(name: str) -> str:
    """A name's punctuation and the places of its numbers."""
    return re.sub(r"\d+", "9", re.sub(r"[^\W\d_]+(?: [^\W\d_]+)*", "a", name))


def _pieces(buses: pd.Series) -> list[int]:
    """The number of lines in each connected piece."""
    stops = buses.reset_index(drop=True).explode()
    at = sparse.csr_array(([1] * len(stops), (pd.factorize(stops)[0], stops.index)))
    piece = csgraph.connected_components(sparse.block_array([[None, at.T], [at, None]]))[1]
    return list(Counter(piece[: len(buses)]).values())


def some_pairs(pairs: list[tuple[str, str]], most: int) -> str:
    """The first few pairs of names, quoted."""
    shown = [f"{quoted(one)} and {quoted(other)}" for one, other in pairs[:most]]
    return "; ".join(shown + ["and more"] * (len(pairs) > most))
