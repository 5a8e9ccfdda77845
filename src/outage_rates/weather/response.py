"""From draws of the fragility curves to the rates of days, districts and lines."""

from collections.abc import Iterator
from functools import partial
from itertools import islice

import numpy as np
import pandas as pd

from outage_rates.models import fragility
from outage_rates.weather.layout import Layout

ADVERSE = 0.05
"""The share of days that count as adverse."""

_DRAWS, _DAYS_AT_ONCE, _LINES_AT_ONCE = 2000, 400, 1000
_ENDS = [0.025, 0.975]
_RANKS = {"The 5 worst": slice(5), "The next 15": slice(5, 20), "The next 50": slice(20, 70)}


class Response:
    """Each draw of the curves is paired with a draw of the lines' rates."""

    def __init__(self, layout: Layout, draws: dict[str, np.ndarray], rng: np.random.Generator):
        self.layout, self.days, self.rng = layout, layout.days, rng
        step = max(1, len(draws["power"]) // _DRAWS)
        self.draws = {name: each[::step] for name, each in draws.items()}
        rates = layout.fit.rates.to_numpy()
        self.rates = rates[np.linspace(0, len(rates) - 1, len(self.draws["power"])).astype(int)]
        self.rates *= rates.mean(axis=0, dtype=float) / self.rates.mean(axis=0, dtype=float)
        self.onward = rng.exponential(size=self.draws["power"].shape)
        # By period, draw and district: the outages of an average day
        self.base = [
            layout.by_patch(self.rates.T * each[:, None]).T @ layout.member
            for each in layout.presence.T
        ]

    def curve(self, stress: np.ndarray, column: int) -> np.ndarray:
        """By draw and day, the curve of one site's measure.

        Past the record it goes on straight, and the slope is in doubt: on average it is that at the
        record, but it may be almost flat or three times as steep.
        """
        measure = column % len(self.days.signs)
        record = self.days.stress(self.days.marks["record"].to_numpy())[measure]
        power, onward = (each[:, [measure]] for each in (self.draws["power"], self.onward))
        past = onward * power * (stress / record - 1).clip(0)
        known = np.minimum(stress, record) ** power * (1 + past)
        return np.where(np.isnan(stress), self.draws["usual"][:, [column]], known)

    def parts(
        self, harm: np.ndarray, dates: pd.DatetimeIndex
    ) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """The terms of the multiplier, each as a factor by district and one by day."""
        yield self.draws["ordinary"], np.exp(self.draws["wave"] @ fragility.waves(dates).T)
        for column, stress in enumerate(self.days.stress(harm).reshape(len(harm), -1).T):
            yield self.extra(column), self.curve(stress, column)

    def extra(self, column: int) -> np.ndarray:
        """By draw and district, what one site's measure adds to the multiplier at a stress of 1."""
        measure = column % len(self.days.signs)
        return self.draws["extra"][..., measure] * self.layout.own_site[:, column]

    def means(self, rows: np.ndarray) -> np.ndarray:
        """By draw, the outages expected on these rows of the dates, which share their period."""
        base = self.base[self.layout.period[rows[0]]]
        parts = self.parts(self.days.harm[rows], self.days.dates[rows])
        mean = sum((base * size).sum(axis=1, keepdims=True) * by_day for size, by_day in parts)
        return np.clip(mean, 1e-12, self.most)

    @property
    def most(self) -> float:
        """A line counts once a day, unless the repeats were kept."""
        counts = self.layout.fit.counts
        return np.inf if "repeats" in counts.scope.kept else len(counts.lines)

    def shapes(self, mean: np.ndarray) -> np.ndarray:
        """The negative binomial's, for `means`."""
        return fragility.shape(
            mean, self.draws["bunching"][:, None], self.draws["surprise"][:, None]
        )

    def total(self, dates: pd.Index) -> np.ndarray:
        """Draws of the outages on these days together."""
        rows = self.days.dates.get_indexer(dates)
        periods = self.layout.period[rows]
        mean = np.hstack([self.means(rows[periods == each]) for each in np.unique(periods)])
        return self._drawn(mean).sum(axis=1)

    def _drawn(self, mean: np.ndarray) -> np.ndarray:
        shape = self.shapes(mean)
        return self.rng.poisson(self.rng.gamma(shape, mean / shape)).clip(max=self.most)

    def ranked(self, days: pd.DataFrame) -> pd.DataFrame:
        """The table of `WeatherStudy.worst`, from some rows of `each_day`."""
        days, rows = days.sort_values("expected", ascending=False, kind="stable"), {}
        for name, part in _RANKS.items():
            ends = np.quantile(self.total(days[part].index), _ENDS, method="inverted_cdf")
            sums = days[part][["expected", "recorded"]].sum()
            rows[name] = sums["expected"], *ends.astype(int), int(sums["recorded"])
        columns = ["expected", "lower", "upper", "recorded"]
        return pd.DataFrame(rows.values(), pd.Index(rows, name="days"), columns)

    def each_day(self) -> pd.DataFrame:
        """The table of `WeatherStudy.days`."""
        days, found = self.days, np.zeros((3, len(self.days.dates)))
        for period in np.unique(self.layout.period):
            every = np.flatnonzero(self.layout.period == period)
            for rows in np.array_split(every, -(-len(every) // _DAYS_AT_ONCE)):
                drawn = self._drawn(mean := self.means(rows))
                found[:, rows] = (
                    mean.mean(axis=0),
                    *np.quantile(drawn, _ENDS, 0, method="inverted_cdf"),
                )
        assert days.counts.outages is not None
        recorded = days.counts.outages["start"].dt.normalize().value_counts()
        recorded = recorded.reindex(days.dates, fill_value=0).astype("Int64").where(days.fitted)
        beyond = (days.harm > days.marks["record"].to_numpy()).any(axis=1)
        table = {
            "expected": found[0],
            "lower": found[1].astype(int),
            "upper": found[2].astype(int),
            "recorded": recorded,
            "forecast": days.dates > days.log_days[-1],
            "beyond_record": ["; ".join(days.signs.index[row]) for row in beyond],
            "missing": [
                "; ".join(days.signs.index[row]) for row in np.isnan(days.harm).any(axis=1)
            ],
        }
        return pd.DataFrame(table, days.dates.rename("date"))

    def each_district(self) -> pd.DataFrame:
        """The table of `WeatherStudy.district_days`."""
        days, tables, scatter = self.days, {}, self.draws["scatter"][:, None]
        for row in np.flatnonzero(days.dates > days.log_days[-1]):
            parts = self.parts(days.harm[[row]], days.dates[[row]])
            own = (self.base[-1] * sum(size * by_day for size, by_day in parts)).clip(1e-12)
            share = own / own.sum(axis=1, keepdims=True)
            total, drawn = (
                own.sum(axis=1, keepdims=True).clip(max=self.most),
                np.zeros_like(own, int),
            )
            number = self._drawn(total).astype(int)
            some = number[:, 0] > 0  # Most days are quiet.
            a, b = (scatter[some] * each[some] + 1e-12 for each in (share, 1 - share))
            drawn[some] = self.rng.binomial(number[some], self.rng.beta(a, b))
            ends = np.quantile(drawn, _ENDS, axis=0, method="inverted_cdf")
            columns = {"expected": (total * share).mean(axis=0), "lower": ends[0], "upper": ends[1]}
            tables[days.dates[row]] = pd.DataFrame(columns, self.layout.districts)
        return pd.concat(tables, names=["date"]) if tables else pd.DataFrame()

    def adverse_from(self) -> pd.Series:
        """The table of `WeatherStudy.adverse_from`."""
        days, base, used = self.days, self.base[-1], self.layout.used
        measures, columns = len(days.signs), range(self.layout.own_site.shape[1])
        size = [(base * self.extra(column)).sum(axis=1).mean() for column in columns]
        stress = days.stress(days.harm[used]).reshape(used.sum(), -1)
        added = sum(size[k] * self.curve(stress[:, k], k).mean(axis=0) for k in columns)
        edge, found = np.quantile(added, 1 - ADVERSE), {}
        for at, (name, sign) in enumerate(days.signs.items()):
            seen = np.unique(days.harm[used, :, at])
            alone = self.curve(days.stress(seen[:, None])[:, at], at).mean(axis=0)
            enough = seen[(sum(size[at::measures]) * alone >= edge) & (alone > 0)]
            found[name] = sign * np.fmin.reduce(enough, initial=np.nan)
        return pd.Series(found, dtype=float).dropna()

    def curves(self) -> pd.DataFrame:
        """The table of `WeatherStudy.curves`, for today's lines with one value at all sites."""
        days, tables, base = self.days, {}, self.base[-1]
        for at, (name, sign) in enumerate(days.signs.items()):
            low = np.nanquantile(days.harm[days.fitted, :, at], 0.02)
            values = np.linspace(low, days.marks["record"].iloc[at], 40)
            stress, mean = days.stress(values[:, None])[:, at], base.sum(axis=1, keepdims=True)
            for column in range(at, self.layout.own_site.shape[1], len(days.signs)):
                change = self.curve(stress, column) - self.draws["usual"][:, [column]]
                mean = mean + (base * self.extra(column)).sum(axis=1, keepdims=True) * change
            tables[name] = _summary(mean, "expected").set_axis(
                pd.Index(sign * values, name="value")
            )
        return pd.concat(tables, names=["measure"])

    def two_states(self) -> tuple[pd.DataFrame, pd.DataFrame]:
        """The tables of `WeatherStudy.lines` and `WeatherStudy.districts`."""
        layout, counts = self.layout, self.layout.fit.counts
        mixes = np.vstack([layout.member, np.eye(len(layout.districts))])
        adverse, share = self._adverse(mixes)
        normal = (1 - share * adverse) / (1 - share)
        factor = _summary((adverse / normal)[:, len(layout.member) :], "factor")
        blocks = []
        for some in np.array_split(
            np.arange(len(layout.patch)), -(-len(layout.patch) // _LINES_AT_ONCE)
        ):
            rates, patch = self.rates[:, some], layout.patch[some]
            states = {"normal_rate": normal, "adverse_rate": adverse}
            parts = [
                _summary(rates * each[:, patch], name, f"{name}_") for name, each in states.items()
            ]
            shares = {
                "adverse_days": share[patch],
                "adverse_share": (share * adverse.mean(axis=0))[patch],
            }
            blocks.append(pd.concat(parts, axis=1).assign(**shares))
        lines = pd.concat(blocks).set_axis(counts.lines.index.rename("line"))
        lines.insert(0, "rate", layout.fit.rates.mean().astype(float))
        for name, each in {"normal_rate": normal, "adverse_rate": adverse}.items():
            lines[name] = lines["rate"] * each.mean(axis=0)[layout.patch]  # So they add up exactly
        return lines[counts.in_service], factor.set_axis(layout.districts)

    def _adverse(self, mixes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """By draw, each mix of districts' multiplier on its adverse days; and their share."""
        layout, weight = self.layout, self.layout.weight
        parts = partial(self.parts, self.days.harm[layout.used], self.days.dates[layout.used])
        stressed = sum(
            np.outer(mixes @ size.mean(axis=0), by_day.mean(axis=0))
            for size, by_day in islice(parts(), 1, None)
        )
        edge = np.quantile(stressed, 1 - ADVERSE, axis=1, keepdims=True)
        # Where most days tie, as with a measure that is rarely above zero, the tied are normal.
        tied = (stressed >= edge) @ weight > 2 * ADVERSE
        worst = stressed == np.max(stressed, axis=1, keepdims=True)
        chosen = (np.where(tied[:, None], stressed > edge, stressed >= edge) | worst) * weight
        share = chosen.sum(axis=1)
        total = sum((size @ mixes.T) * (by_day @ chosen.T) for size, by_day in parts())
        return total / share, share


def _summary(draws: np.ndarray, name: str, prefix: str = "") -> pd.DataFrame:
    lower, upper = np.quantile(draws, _ENDS, axis=0)
    return pd.DataFrame(
        {name: draws.mean(axis=0), f"{prefix}lower": lower, f"{prefix}upper": upper}
    )
