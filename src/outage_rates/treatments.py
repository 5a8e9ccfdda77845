"""Whether work on some lines changed their rates, and what rates to plan with since."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from scipy import special

from outage_rates.counts import WHOLE_YEAR, Counts
from outage_rates.diagnostics import Convergence
from outage_rates.errors import InputError, NotInRecordsError
from outage_rates.inference.other_models import checked_draws, flat
from outage_rates.inference.posterior import UNTREATED, Fit, over_the_record
from outage_rates.models import wandering
from outage_rates.sampler.effort import check_effort
from outage_rates.support.notes import warning
from outage_rates.support.wording import amount, some

_LOGS = np.linspace(-6, 6, 1201)  # Of the ratio
_ALIKE = 4.0  # The shape of a Gamma for how one line's response differs from its treatment's
_FEW_UNTREATED = 20
_CLEAR, _LEANING = 0.95, 0.75


@dataclass(frozen=True, eq=False)
class Treatments:
    """What each treatment did, and where it leaves its lines.

    Attributes:
        table: By ``treatment``: its number of ``lines``, the median ``ratio`` that it multiplied
            their rates by, and the 90% interval from ``lower`` to ``upper``. Then the outages
            ``after`` it, those ``expected_without`` it, the probability that it ``helped``, and the
            ``power``, which is the chance that records like these would have shown a halving.
        lines: For each treated line, its outages and years before and after, the outages
            ``expected_without`` treatment, its present ``rate`` with a 95% interval, and whether
            its records show that it has ``changed``. They do if they alone put its ratio on one
            side of 1 with probability 95%, or 75% where the treatment's effect is clear too.
        rates: Draws of those present rates.
        convergence: The checks on the draws.
        notes: Which lines could not be judged, and why.
    """

    table: pd.DataFrame
    lines: pd.DataFrame
    rates: pd.DataFrame
    convergence: Convergence
    notes: tuple[str, ...] = ()

    @property
    def changed(self) -> pd.Index:
        """The lines whose rates are those since their treatment."""
        return self.lines.index[self.lines["changed"]]

    def applied_to(self, fit: Fit) -> Fit:
        """The fit, with each of its lines that has ``changed`` at its present rate."""
        fit = over_the_record(fit)
        names = self.changed.intersection(fit.counts.lines.index)
        if names.empty:
            return fit
        rate = fit.posterior["rate"].copy()
        chosen, steps = {"line": names.to_numpy()}, rate.shape[:2]
        kept = rate.loc[chosen].rename(line="treated")
        rows = np.arange(steps[0] * steps[1]) % len(self.rates)
        rate.loc[chosen] = self.rates[names].to_numpy()[rows].reshape(*steps, -1)
        return replace(fit, posterior=fit.posterior.assign({"rate": rate, UNTREATED: kept}))


def judge_treatments(
    counts: Counts, *, seed: int = 0, draws: int = 1000, progress: bool = True
) -> Treatments:
    """Compare the lines that an inventory's ``treated_on`` marks with what they would have done.

    A model in which rates wander is fitted to all the untreated time, and so forecasts the treated
    time. That allows for lines that were picked for their records, but not for lines that were
    picked for a defect that the records do not show.

    Raises:
        InputError: If no treatment has records before and after it, and untreated lines beside it.
    """
    if not isinstance(counts, Counts):
        raise InputError("Give the counts that outage_rates.load returns.")
    check_effort(seed, draws)
    notes: list[str] = []
    before, after, work = periods(counts, notes)
    problem = wandering.problem(before, counts.lines.index.get_indexer(work.index))
    posterior, checks = checked_draws(problem, seed, draws, progress, ["own", "spread"])
    return judged(before, after, work, posterior, checks, np.random.default_rng(seed), notes)


def at_present(fit: Fit, **effort: Any) -> tuple[Fit, Treatments | None, tuple[str, ...]]:
    """The fit to plan with, the verdicts on any treatments, and what to say of them."""
    if not fit.counts.treatments:
        return fit, None, ()
    try:
        found = judge_treatments(fit.counts, **effort)
    except NotInRecordsError as lack:
        return fit, None, (warning(f"the treatments were not used. {lack}"),)
    fit, lines = found.applied_to(fit), found.lines
    said = (
        f"Of {amount(len(lines), 'treated line')}, the records show a change on "
        f"{lines['changed'].sum()}. Only those have their rates since the work."
    )
    lines = lines.assign(**dict(fit.table().loc[lines.index, ["rate", "lower", "upper"]].items()))
    found = replace(found, lines=lines, rates=fit.rates[lines.index])
    return fit, found, (said, *found.notes)


def periods(counts: Counts, notes: list[str]) -> tuple[Counts, Counts, pd.DataFrame]:
    """The untreated time of all lines; and the treated time and the work of those that have both.

    A year of treatment that cannot be divided by date is in neither.
    """
    given = {line: each for line, each in counts.treatments.items() if line in counts.lines.index}
    if not (given and counts.has_years):
        raise NotInRecordsError(
            "Judging a treatment needs records by year, and an inventory with a column treated_on."
        )
    work = pd.DataFrame(given.values(), pd.Index(given, name="line"), ["treatment", "treated_on"])
    work = work.sort_index()
    calendar, years = counts.calendar, np.array(counts.years)
    day, bare = (
        pd.to_datetime(work["treated_on"], format="ISO8601"),
        work["treated_on"].str.len() < 5,
    )
    own = calendar.year(day)
    rest = ((pd.to_datetime(own.map(calendar.last)) - day).dt.days + 1) / own.map(calendar.length)
    # A bare year is the calendar's, and so may touch two fiscal ones.
    year, latest, rest, bare = (
        each.to_numpy()[:, None] for each in (own, own + bare * (calendar.month > 1), rest, bare)
    )
    yearly, exposure = counts.yearly.loc[work.index], counts.exposure.loc[work.index].astype(float)
    exact = (years == year) & ~bare
    earlier, later = years < year, (years > latest) | (exact & (rest == 1))
    divided = exact & (rest < 1) & (exposure.to_numpy() > WHOLE_YEAR) & (counts.outages is not None)
    late = np.zeros((len(work), 1), int)
    if (log := counts.outages) is not None:
        since = day.reindex(log["line"]).set_axis(log.index)
        lately = (log["start"] >= since) & (calendar.year(log["start"]) == calendar.year(since))
        late = log["line"][lately].value_counts().reindex(work.index, fill_value=0).values[:, None]
    old = yearly * earlier + (yearly - late) * divided, exposure * (earlier + divided * (1 - rest))
    new = yearly * later + late * divided, exposure * (later + divided * rest)

    has_old, has_new = old[1].any(axis=1), new[1].any(axis=1)
    mixed = ((exposure > 0) & ~(earlier | later | divided)).any(axis=1)
    for chosen, text in [
        (~has_old, "had no records before treatment, and could not be judged"),
        (has_old & ~has_new, "had no records after treatment, and could not be judged"),
        (has_old & has_new & mixed, "had the year of treatment set aside, as it cannot be divided"),
    ]:
        if chosen.any():
            notes.append(f"{amount(chosen.sum(), 'line')} {text}: {some(work.index[chosen])}.")
    if (work := work[has_old & has_new]).empty:
        raise NotInRecordsError("No treated line has records both before and after its treatment.")

    def part(tables: tuple[pd.DataFrame, pd.DataFrame]) -> Counts:
        outages, time = counts.yearly.copy(), counts.exposure.astype(float)
        outages.loc[work.index], time.loc[work.index] = (each.loc[work.index] for each in tables)
        return replace(counts, yearly=outages, exposure=time, outages=None, trips=None)

    before, after = part(old), part(new).select_lines(work.index)
    untreated = (before.exposure.loc[:, after.exposure.any()] > 0).sum()
    if not untreated.any():
        raise NotInRecordsError(
            "Judging a treatment needs untreated lines in the years after it, and there are none."
        )
    if untreated.min() < _FEW_UNTREATED:
        notes.append(
            warning(
                f"in {untreated.idxmin()} there were {amount(untreated.min(), 'untreated line')} "
                "to compare with, so the verdict on treatments leans on built-in assumptions."
            )
        )
    return before, after, work.loc[after.lines.index]


def judged(
    before: Counts,
    after: Counts,
    work: pd.DataFrame,
    posterior: xr.Dataset,
    checks: Convergence,
    rng: np.random.Generator,
    notes: list[str],
) -> Treatments:
    """The verdicts, from the draws of the model of the untreated time."""
    typical, own, variance, memory, spread = flat(posterior).values()
    rate = typical * np.exp(own - spread[:, None, None] ** 2 / 2)
    without, seen = (rate * after.exposure.to_numpy()).sum(axis=2), after.totals.to_numpy()
    present = typical.mean(axis=2) * _slow_part(before.years, own, variance, memory, rng)
    rows, changed = {}, np.zeros(len(work), bool)
    for name, of in work.groupby("treatment").indices.items():
        total, expected = seen[of].sum(), without[:, of].sum(axis=1)
        below = ratio_chances(total, expected).cumsum()
        lower, ratio, upper = np.exp(np.interp([0.05, 0.5, 0.95], below, _LOGS + 0.005))
        rows[name] = {"lines": len(of), "ratio": ratio, "lower": lower, "upper": upper}
        rows[name] |= {"after": total, "expected_without": expected.mean()}
        rows[name] |= {"helped": helped(total, expected), "power": power(expected)}
        overall = rows[name]["helped"]
        for i in of:
            alone = helped(seen[i], without[:, i])
            ways = [(alone, overall), (1 - alone, 1 - overall)]
            changed[i] = any(a > (_LEANING if b > _CLEAR else _CLEAR) for a, b in ways)
            others = total - seen[i], (expected - without[:, i]).clip(1e-9)
            present[:, i] = _present(present[:, i], seen[i], without[:, i], *others, rng)
    rates = pd.DataFrame(present, columns=work.index)
    lines = work.assign(
        outages_before=before.totals,
        years_before=before.years_observed,
        outages_after=after.totals,
        years_after=after.years_observed,
        expected_without=without.mean(axis=0),
        rate=rates.mean(),
        lower=rates.quantile(0.025),
        upper=rates.quantile(0.975),
        changed=changed,
    )
    table = pd.DataFrame.from_dict(rows, orient="index").rename_axis("treatment")
    return Treatments(table, lines, rates, checks, tuple(notes))


def ratio_chances(seen: int, expected: np.ndarray, centre: float = 0.0) -> np.ndarray:
    """The ratio's posterior on a grid, given draws of the count expected without treatment.

    The prior of its logarithm is normal, with this `centre` and an SD of 1.
    """
    some_draws = np.quantile(expected, (np.arange(500) + 0.5) / 500)
    log_mean = _LOGS[:, None] + np.log(some_draws)
    likelihood = special.logsumexp(seen * log_mean - np.exp(log_mean), axis=1)
    return special.softmax(likelihood - (_LOGS - centre) ** 2 / 2)


def helped(seen: int, expected: np.ndarray) -> float:
    """The probability that the ratio is below 1."""
    return float(ratio_chances(seen, expected) @ np.heaviside(-_LOGS.round(9), 0.5))


def power(expected: np.ndarray, ratio: float = 0.5) -> float:
    """The chance that the 90% interval lies below 1, if this is the true ratio."""
    shown, hidden = -1, int(expected.mean()) + 1  # The counts that do and do not show a benefit
    while hidden - shown > 1:
        middle = (shown + hidden) // 2
        shown, hidden = (middle, hidden) if helped(middle, expected) > 0.95 else (shown, middle)
    return float(special.pdtr(shown, ratio * expected).mean()) if shown >= 0 else 0.0


def _slow_part(
    years: list[int],
    own: np.ndarray,
    variance: np.ndarray,
    memory: np.ndarray,
    rng: np.random.Generator,
) -> np.ndarray:
    """Draws of what each line's lasting and fading effects multiply next year's rate by."""
    variance = variance.T[..., None, None]
    slow = wandering.slow_covariance(np.r_[years, years[-1] + 1], variance, memory[:, None, None])
    past, ahead = slow[:, :-1, :-1] + variance[2] * np.eye(len(years)), slow[:, :-1, -1:]
    weights, whole = np.linalg.solve(past, ahead), slow[:, -1, -1:]
    left = whole - (weights * ahead).sum(axis=1)
    return np.exp(rng.normal((own @ weights)[..., 0], np.sqrt(left.clip(0))) - whole / 2)


def _present(
    rate: np.ndarray,
    seen: int,
    without: np.ndarray,
    others_seen: int,
    others_without: np.ndarray,
    rng: np.random.Generator,
) -> np.ndarray:
    """Draws of one line's rate: what its treatment did for the others, updated by its own record.

    Here the ratio's prior has a mean of 1, so that no rate rises for mere want of evidence.
    """
    size, chances = 10 * len(rate), ratio_chances(others_seen, others_without, centre=-0.5)
    draw, ratio = np.arange(size) % len(rate), np.exp(rng.choice(_LOGS, size, p=chances))
    mean = ratio * without[draw]
    # The negative binomial chance of its record
    weight = special.softmax(seen * np.log(mean) - (seen + _ALIKE) * np.log(_ALIKE + mean))
    kept = rng.choice(size, len(rate), p=weight)
    return rate[draw[kept]] * ratio[kept] * rng.gamma(_ALIKE + seen, 1 / (_ALIKE + mean[kept]))
