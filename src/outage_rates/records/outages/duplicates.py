"""Rows of a log that tell of an outage that another row has."""

import pandas as pd

from outage_rates.support.wording import amount

_SAME_ID = ["key", "outage_id", "form", "automatic"]
_NEAR = pd.Timedelta(days=2)


def same_start(events: pd.DataFrame) -> pd.Series:
    """Rows that repeat another: the same line, start and ID, or with no ID the same duration."""
    same = ["key", "start", "form", "automatic"]
    if events["offset"].notna().all():
        events = events.assign(
            start=events["start"] - pd.to_timedelta(events["offset"], unit="min")
        )
    suspects = events[events.duplicated(same, keep=False)]
    if suspects.empty:
        return pd.Series(False, index=events.index)
    named = suspects["outage_id"] != ""
    minutes = suspects["duration_minutes"]
    identity = suspects[[*same, "outage_id"]].assign(minutes=minutes.where(~named))
    # With neither an ID nor a time of day, like rows in one table may be separate outages.
    has_clock = suspects["timed"] & minutes.notna() & ~suspects["stated"]
    vague = ~named & ~has_clock & (suspects["start"] == suspects["start"].dt.normalize())
    turn = suspects.groupby([*same, "duration_minutes", "table"], dropna=False).cumcount()
    elsewhere = suspects["table"] != suspects.groupby(same)["table"].transform("first")
    since_closed = ~named & ~suspects["closed"] & suspects.duplicated(same)
    since_closed &= ~vague | (suspects["still_out"] & elsewhere)
    return identity.assign(turn=turn.where(vague, 0)).duplicated() | since_closed


def same_id(events: pd.DataFrame, left: pd.Series, notes: list[str]) -> pd.Series:
    """Among the rows `left`, those that give a line's outage ID again with another start.

    An ID may be reused in another year, or cover several trips of one event. So the starts must
    be near, and the rows must agree on the duration or the end, or each be alone in its table.
    """
    named = events[(events["outage_id"] != "") & events.duplicated(_SAME_ID, keep=False)]
    alone = ~named.duplicated([*_SAME_ID, "table"], keep=False)
    rows = named.assign(alone=alone)[left[named.index]]
    if rows.empty:
        return pd.Series(False, index=rows.index)
    group = rows.groupby(_SAME_ID).ngroup()
    before = rows.groupby(group)[["start", "end", "duration_minutes", "alone"]].shift()
    minutes = rows["duration_minutes"]
    agree = ((minutes == before["duration_minutes"]) | (rows["end"] == before["end"])) & (
        minutes > 1
    )
    agree &= rows["automatic"]  # Planned work may keep the same hours for days.
    again = (agree | (rows["alone"] & before["alone"].eq(True))) & (
        rows["start"] - before["start"] <= _NEAR
    )
    outage = [group, (~again).groupby(group).cumsum()]
    kept = rows["closed"].groupby(outage).transform("idxmax")
    if (dropped := kept != rows.index).any():
        gone = rows[dropped].iloc[0]
        notes.append(
            f"{amount(int(dropped.sum()), 'row')} gave a line's outage ID again with another "
            f"start, such as {gone['file']}, row {gone['row']}. If they are separate outages, "
            "give --column outage_id=."
        )
    return dropped
