"""The value that carries a fit."""

from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from outage_rates import estimates
from outage_rates.counts import Counts
from outage_rates.diagnostics import Convergence
from outage_rates.errors import InputError, NotInRecordsError
from outage_rates.inference import ahead, storage
from outage_rates.models import catalogue, covariates, options, toolchain, unseen
from outage_rates.output import csv_text
from outage_rates.output.folders import Content
from outage_rates.output.products import Product
from outage_rates.output.tables import rates_text

UNTREATED = "rate_over_the_record"
"""The variable that keeps, by ``treated``, the fitted rates that a treatment has replaced."""

FIT = Product("fit", "fit", ("rates.csv", "posterior.nc", "excluded.csv"))


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """A model's posterior on a set of counts.

    Attributes:
        counts: The data.
        posterior: Draws by ``chain`` and ``draw``: the global parameters, and ``rate`` by ``line``.
        sample_stats: What the sampler recorded at each draw, such as ``diverging``.
        convergence: The checks on those draws. Print it for a plain verdict.
        settings: The ``model``, its options, the seed and the sampler's effort.
        notes: Where the model had to be adapted to these data.
        own_model: Your own model, or the function that built it. It is not saved.
    """

    counts: Counts
    posterior: xr.Dataset
    sample_stats: xr.Dataset
    convergence: Convergence
    settings: dict[str, Any]
    notes: tuple[str, ...] = ()
    own_model: Any = None

    def __repr__(self) -> str:
        verdict = "converged" if self.convergence.converged else "NOT converged"
        return (
            f"<Fit of {catalogue.fitted(self.settings).title} to {self.counts.source}: {verdict}>"
        )

    @property
    def rates(self) -> pd.DataFrame:
        """Joint draws of the rates per unit of exposure. A row is a draw, and a column a line."""
        values = self.posterior["rate"].to_numpy()
        flat = values.reshape(-1, values.shape[2])
        flat.flags.writeable = False
        return pd.DataFrame(flat, columns=self.counts.lines.index, copy=False)

    @property
    def parameters(self) -> pd.DataFrame:
        """Draws of the scalar parameters, row for row with `rates`."""
        scalars = {name: draws for name, draws in self.posterior.items() if draws.ndim == 2}
        scalars.pop(unseen.RATE, None)
        return pd.DataFrame({name: draws.to_numpy().ravel() for name, draws in scalars.items()})

    @property
    def unseen_rate(self) -> pd.Series:
        """Draws of the total rate of the lines that are not listed, row for row with `rates`.

        It is zero if the list is whole. A forecast for the whole grid must add it.
        """
        draws = self.posterior.get(unseen.RATE)
        values = 0.0 if draws is None else draws.to_numpy().ravel()
        return pd.Series(values, self.rates.index, name=unseen.RATE)

    def table(self) -> pd.DataFrame:
        """A row per line, with the columns of ``rates.csv``."""
        counts = self.counts
        parts = [
            counts.recorded,
            counts.lines["districts"],
            counts.years_observed,
            counts.totals,
            estimates.conventional(counts)["rate"].rename("conventional_rate"),
            self._summary,
        ]
        return pd.concat(parts, axis=1).rename_axis("line")

    @cached_property
    def _summary(self) -> pd.DataFrame:
        return estimates.summarise(self.rates)

    def rate_ratios(self) -> pd.DataFrame:
        """What each of your covariates multiplies a line's rate by, other things being equal.

        A row has the ``comparison``, such as ``10 more`` or ``hills against plain``, the posterior
        median ``ratio``, and its 95% interval from ``lower`` to ``upper``.
        """
        if not self._has_covariates:
            raise NotInRecordsError(
                "This fit has no covariates. Name them with --covariate, and fit the extended "
                "model. In a model of your own, a rate ratio is the exp of a coefficient."
            )
        draws = self.posterior["coefficient"]
        flat = draws.to_numpy().reshape(-1, draws.shape[-1])
        return covariates.rate_ratios(
            self.counts.lines, pd.DataFrame(flat, columns=draws["feature"].to_numpy(), dtype=float)
        )

    @property
    def _has_covariates(self) -> bool:
        draws, wanted = self.posterior.get("coefficient"), covariates.columns(self.counts.lines)
        if draws is None or draws.dims[2:] != ("feature",) or wanted.empty:
            return False
        return set(wanted) <= set(draws["feature"].to_numpy())

    def forecast(self, exposure: pd.Series | float = 1.0, *, seed: int = 0) -> estimates.Forecast:
        """Each line's count in the coming year, or in as many years as `exposure` gives.

        The rates are held steady. Real ones wander, so over several years the worst lines tend to
        do better than this says, and the best ones worse.
        """
        time = pd.Series(exposure, index=self.counts.lines.index).to_numpy(float)
        if not ((time >= 0) & np.isfinite(time)).all():
            raise InputError("A forecast needs an exposure of zero or more for every line.")
        return ahead.forecast(self, self.rates, time, seed)

    @property
    def trace(self) -> xr.DataTree:
        """The posterior and the data as ArviZ takes them. This is what ``posterior.nc`` holds."""
        return storage.to_tree(parts(self))

    def to_arviz(self, model: Any = None, *, prior_draws: int = 500, seed: int = 0) -> xr.DataTree:
        """`trace` with all that ArviZ needs to check and compare models.

        The groups added are ``prior``, ``prior_predictive``, ``posterior_predictive``,
        ``log_likelihood`` and ``log_prior``. One observation, in ``outages``, is one line. Its
        predicted total and the log likelihood of its record leave out that line's own effect, so
        ``az.loo`` asks how well a line is predicted from the others. The group ``yearly`` has the
        ``observed`` counts by line and year, and ``replicated`` ones from the fitted rates.

        Args:
            model: For a fit of your own model that was opened from a file, that model.
            prior_draws: How many to draw from the prior.
            seed: Of the simulations.
        """
        if UNTREATED in self.posterior:
            return over_the_record(self).to_arviz(model, prior_draws=prior_draws, seed=seed)
        toolchain.prepare()
        from outage_rates.models.bridge import arviz_groups, latent_effects, own_model

        rng, entry = np.random.default_rng(seed), catalogue.fitted(self.settings)
        if entry is not catalogue.OWN:
            if model is not None:
                raise InputError(f"This is a fit of {entry.title}, so it needs no other.")
            model = options.pymc_model(self.counts, entry.name, **options.arguments(self.settings))
            free = latent_effects.recover(self.counts, self.posterior, self.settings, rng)
        else:
            if (model := self.own_model if model is None else model) is None:
                raise InputError("A file holds draws but no model. Give yours: to_arviz(model).")
            model, free = own_model.built(model, self.counts), self.posterior
            if absent := [each.name for each in model.free_RVs if each.name not in free]:
                raise InputError(f"This is not the model that was fitted: it had no {absent[0]}.")
        return arviz_groups.add_groups(self.trace, model, self.counts, free, prior_draws, rng)

    def rates_csv(self) -> str:
        """The text of ``rates.csv``: `table`, with estimates to six significant figures."""
        return rates_text(self.table())

    def save(self, out: str | Path) -> None:
        """Write ``rates.csv``, ``posterior.nc`` and ``excluded.csv`` to a folder: all or none.

        With covariates there is ``rate_ratios.csv`` too. Without, an earlier fit's is removed.
        A file of one of these names that is not as a fit wrote it raises `InputError`.
        """
        files: dict[str, Content | str] = {
            "rates.csv": self.rates_csv(),
            "excluded.csv": csv_text(self.counts.audit.all_excluded()),
            "posterior.nc": storage.to_bytes(parts(self)),
        }
        if self._has_covariates:
            files["rate_ratios.csv"] = csv_text(self.rate_ratios().round(4))
        FIT.write(out, files)


def parts(fit: Fit) -> storage.Parts:
    """What is stored of a fit."""
    return fit.counts, fit.posterior, fit.sample_stats, fit.convergence, fit.settings, fit.notes


def open_fit(path: str | Path) -> Fit:
    """Open a ``posterior.nc``, or the folder that holds one.

    The file has the lines, counts and exposure, but neither the single outages nor the audit.
    """
    return Fit(*storage.read(path))


def over_the_record(fit: Fit) -> Fit:
    """The fit as it was before any treated line was given its present rate."""
    if (kept := fit.posterior.get(UNTREATED)) is None:
        return fit
    rate = fit.posterior["rate"].copy()
    rate.loc[{"line": kept["treated"].to_numpy()}] = kept.to_numpy()
    return replace(fit, posterior=fit.posterior.drop_dims("treated").assign(rate=rate))
