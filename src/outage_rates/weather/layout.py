"""Lines, districts and days as the arrays that the model of fragility takes."""

import numpy as np
import pandas as pd

from outage_rates.inference.ahead import unseen_shares
from outage_rates.inference.posterior import Fit, over_the_record
from outage_rates.models import fragility
from outage_rates.weather.days import EVERYWHERE, Days, crossed


class Layout:
    """A patch is the lines that cross the same districts. It lies in each of them equally.

    Attributes:
        patch: Each line's number.
        member: Each patch's share in each of the `districts`.
        own_site: By district, 1 for each site and measure whose readings it takes.
        presence: By line and period, what to multiply its rate by for one day. The periods are the
            log's years and then the present. It undoes treatments in the first, and lets a line
            stand for the unseen ones near it.
        period: Each date's. A date outside the log has the present lines.
        used: Which dates the curves are fitted to.
        weight: For those, shares that give each month of the year its due.
    """

    def __init__(self, fit: Fit, days: Days) -> None:
        self.fit, self.days, counts = fit, days, fit.counts
        self.patch, patches = pd.factorize(crossed(counts), sort=True)
        self.districts = pd.Index(sorted(set().union(*patches)), name="district")
        self.member = np.array([self.districts.isin(each) / len(each) for each in patches])
        sites = list(days.readings)
        site = [sites.index(name if name in sites else EVERYWHERE) for name in self.districts]
        self.own_site = np.eye(len(sites))[site].repeat(len(days.signs), axis=1)

        observed = (
            counts.calendar.year(days.log_days).value_counts().reindex(counts.years, fill_value=1)
        )
        self.presence = np.column_stack([counts.exposure / observed, counts.in_service / 365.25])
        now, then = (each.rates.mean().to_numpy(float) for each in (fit, over_the_record(fit)))
        self.presence[:, :-1] *= (then / now)[:, None]
        unseen = fit.unseen_rate.mean() * unseen_shares(counts).to_numpy() / now
        self.presence += np.outer(unseen, np.r_[counts.exposure.max() / observed, 1 / 365.25])
        year = pd.Index(counts.years).get_indexer(counts.calendar.year(days.dates))
        self.period = np.where(days.fitted, year, len(counts.years))
        self.used = days.fitted & days.worst.notna().any(axis=1).to_numpy()
        dates = days.dates[self.used]
        weight = (dates.days_in_month / np.bincount(dates.month)[dates.month]).to_numpy()
        self.weight = weight / weight.sum()

    def by_patch(self, values: np.ndarray) -> np.ndarray:
        """Sums over each patch's lines, which are along the first axis."""
        return pd.DataFrame(values).groupby(self.patch).sum().to_numpy(float)

    def model_data(self) -> fragility.Data:
        """The days with weather, and their outages."""
        counts, dates, period = self.fit.counts, self.days.dates[self.used], self.period[self.used]
        assert counts.outages is not None
        base = self.by_patch(self.fit.rates.mean().to_numpy()[:, None] * self.presence)
        line = counts.lines.index.get_indexer(pd.Index(counts.outages["line"]))
        day = dates.get_indexer(pd.Index(counts.outages["start"].dt.normalize()))
        log = pd.DataFrame({"day": day, "patch": self.patch[line]})[day >= 0]
        day, patch = log["day"].to_numpy(), log["patch"].to_numpy()
        stress = self.days.stress(self.days.harm[self.used]).reshape(len(dates), -1)
        known = self.weight[:, None] * np.isfinite(stress)
        when, column = (stress > 0).nonzero()
        distinct, which = np.unique(
            np.c_[stress[when, column], column], axis=0, return_inverse=True
        )
        listed = np.where(np.isnan(stress), len(distinct) + np.arange(stress.shape[1]), -1)
        listed[when, column] = which
        mixes = np.vstack([base.T @ self.member, self.member])
        row_mix, row_day = np.r_[period, base.shape[1] + patch], np.r_[: len(dates), day]
        row, own = ((listed[row_day] >= 0) & (mixes @ self.own_site > 0)[row_mix]).nonzero()
        return fragility.Data(
            waves=fragility.waves(dates),
            weight=self.weight,
            log_stress=np.log(distinct[:, 0]),
            stress_column=distinct[:, 1].astype(int),
            stress_weight=np.bincount(which, known[when, column] / known.sum(axis=0)[column]),
            measure=np.tile(np.eye(len(self.days.signs)), len(self.days.readings)),
            own_site=self.own_site,
            mixes=mixes,
            row_mix=row_mix,
            row_day=row_day,
            cell_row=row,
            cell_place=row_mix[row] * stress.shape[1] + own,
            cell_stress=listed[row_day[row], own],
            patch_base=base[patch, period[day]],
            earlier_that_day=log.groupby("day").cumcount().to_numpy(float),
            earlier_there=log.groupby(["day", "patch"]).cumcount().to_numpy(float),
        )
