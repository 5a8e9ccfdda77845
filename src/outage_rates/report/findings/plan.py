"""The plan: the lines that a budget should treat, and what that would save."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from outage_rates.decisions import planning
from outage_rates.errors import InputError
from outage_rates.report.studies import Request, Studies

_ENDS = [0.025, 0.975]
_DRAWS = 1000


@dataclass(frozen=True, eq=False)
class Plan:
    """Savings are per year in the long run, with 95% ranges.

    Attributes:
        table: That of ``plan.csv``.
        reached: The part of each of its rates that the work can mend.
        spent: How much of the budget it takes.
        measure: What is saved, in words.
        ratio: What the work multiplies a rate by.
        work: The past work that showed this, or None if the user stated it.
        saved: The total, and its range.
        share: Of all the harm that is expected, the part on these lines.
        unmeasured: How many lines were passed over for want of a length.
    """

    budget: planning.Budget
    table: pd.DataFrame
    reached: pd.Series
    spent: float
    measure: str
    ratio: float
    work: str | None
    saved: tuple[float, float, float]
    share: float
    unmeasured: int


def plan(studies: Studies, request: Request, main_causes: pd.Series | None) -> Plan:
    """Choose by the expected harm, and carry each draw of rate, size and effect to the total."""
    fit, counts, rng = studies.fit, studies.fit.counts, np.random.default_rng([request.seed, 3])
    budget = planning.Budget.parse(str(request.budget), counts)
    size, measure = _sizes(studies, request, rng)
    rates = fit.rates.to_numpy()
    rows = np.linspace(0, len(rates) - 1, _DRAWS).astype(int)
    size = size[np.arange(_DRAWS) % len(size)]
    expected = pd.Series(rates.mean(axis=0, dtype=float) * size.mean(axis=0), counts.lines.index)
    reach = planning.mendable(fit.rates.mean().astype(float), counts, budget, request.cause_groups)
    serving, candidates = expected[counts.in_service], (reach * expected)[counts.in_service]

    ratio, work, effect = request.effect, None, np.full(_DRAWS, request.effect)
    if ratio is None:
        if studies.treatments is None:
            raise InputError("The past work could not be judged. Give its ratio with --effect.")
        past = studies.treatments
        work = str(past.table["lines"].idxmax())
        lower, ratio, upper = (past.table[end][work] for end in ("lower", "ratio", "upper"))
        effect = rng.lognormal(np.log(ratio), np.log(upper / lower) / (2 * 1.645), _DRAWS)
        done = [line for line, (name, _) in counts.treatments.items() if name == work]
        candidates = candidates.drop(done, errors="ignore")

    lines = planning.chosen(candidates, costs := budget.costs(counts), budget.amount)
    if lines.empty:
        raise InputError(
            f"No {counts.scope.noun} in service is worth treating within --budget. Raise it."
        )
    at = counts.lines.index.get_indexer(lines)
    saved = (1 - effect)[:, None] * rates[np.ix_(rows, at)] * size[:, at] * reach[lines].to_numpy()
    each = (1 - ratio) * candidates[lines]
    table = (
        fit.table().loc[lines, ["length_miles", "rate"]].assign(main_cause=main_causes, saved=each)
    )
    table["saved_lower"], table["saved_upper"] = np.quantile(saved, _ENDS, axis=0)
    return Plan(
        budget=budget,
        table=table,
        reached=table["rate"] * reach[lines],
        spent=costs[lines].sum(),
        measure=measure,
        ratio=ratio,
        work=work,
        saved=(each.sum(), *np.quantile(saved.sum(axis=1), _ENDS)),
        share=expected[lines].sum() / (serving.sum() * (1 + _unseen_share(studies))),
        unmeasured=int(costs[candidates.index].isna().sum()),
    )


def _sizes(studies: Studies, request: Request, rng: np.random.Generator) -> tuple[np.ndarray, str]:
    """Draws of what one outage of each line does, and the name of that."""
    counts = studies.fit.counts
    if request.rank_by == "impact":
        return planning.mean_impacts(counts, _DRAWS, rng).to_numpy(), str(counts.scope.impact)
    if request.rank_by == "hours":
        assert studies.risk is not None and studies.risk.repairs is not None
        return studies.risk.repairs.hours(seed=request.seed).to_numpy(), "hours out"
    return np.ones((1, len(counts.lines))), f"{counts.scope.event}s"


def _unseen_share(studies: Studies) -> float:
    fit = studies.fit
    return float(fit.unseen_rate.mean() / fit.rates.mean()[fit.counts.in_service].sum())
