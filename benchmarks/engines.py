"""The paper's model in each engine. `run.py` starts this once for each, in a fresh process.

Each engine returns seconds of sampling, and the draws of the six parameters and of the rates.
Stan is CmdStan, found by CMDSTAN. The paper's model is given to each peer at its best.
"""

import os
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import outage_rates
from outage_rates import kernels, scaling
from outage_rates.models.fast.paper import PARAMETERS

STAN = """
data {
  int n;
  array[n] int outages;
  vector[n] log_years, x_L, x_V, eigenvalues;
  matrix[n, n] basis;
}
parameters {
  real<lower=0> alpha, sigma2;
  real m, beta_L, beta_V;
  real<lower=0, upper=1> w;
  vector[n] z;
}
model {
  alpha ~ normal(0.7, 8);
  m ~ normal(-1.5, 5);
  beta_L ~ normal(0.13, 5);
  beta_V ~ normal(0.12, 5);
  sigma2 ~ normal(0, 0.5);
  z ~ std_normal();
  vector[n] beta_0 = m + basis * (sqrt(sigma2 * (w + (1 - w) * eigenvalues)) .* z);
  outages ~ neg_binomial_2_log(log_years + beta_0 + beta_L * x_L + beta_V * x_V, alpha);
}
"""


def dense(counts):
    """The data of the dense form: rates integrated out, both kernels diagonalised at once."""
    basis, eigenvalues = kernels.common_basis(counts.lines)
    x = scaling.covariates(counts.lines).values
    return {
        "n": len(x),
        "outages": counts.totals.to_numpy(),
        "log_years": np.log(counts.years_observed.to_numpy()),
        "x_L": x["x_L"].to_numpy(),
        "x_V": x["x_V"].to_numpy(),
        "eigenvalues": eigenvalues,
        "basis": basis,
    }


def with_rates(draws, data):
    alpha, m, beta_L, beta_V, sigma2, w = (draws[name][..., None] for name in PARAMETERS)
    beta_0 = (
        m + (np.sqrt(sigma2 * (w + (1 - w) * data["eigenvalues"])) * draws["z"]) @ data["basis"].T
    )
    mu = np.exp(beta_0 + beta_L * data["x_L"] + beta_V * data["x_V"])
    gamma = np.random.default_rng(0).gamma(alpha + data["outages"])
    return {**draws, "rate": gamma / (alpha / mu + np.exp(data["log_years"]))}


def ours(counts):
    """The whole call, with its preparation and its checks."""
    outage_rates.fit(counts.select_lines(counts.lines.index[:30]))  # Compiles
    start = time.perf_counter()
    posterior = outage_rates.fit(counts, seed=1).posterior
    return time.perf_counter() - start, {name: posterior[name].to_numpy() for name in posterior}


def readable(counts):
    import pymc as pm

    model = outage_rates.pymc_model(counts)
    posterior = pm.sample(chains=4, random_seed=1, model=model, progressbar=False)["posterior"]
    draws = {name: posterior[name].to_numpy() for name in [*PARAMETERS, "z"]}
    return posterior.attrs["sampling_time"], with_rates(draws, dense(counts))


def stan(counts):
    """Only the time for which CmdStan runs, and not that of reading its draws back."""
    import cmdstanpy

    data = dense(counts)
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "paper.stan").write_text(STAN)
        model = cmdstanpy.CmdStanModel(
            stan_file=Path(folder, "paper.stan"),
            stanc_options={"O1": True},
            cpp_options={"STAN_NO_RANGE_CHECKS": True},
        )
        given = str(Path(folder, "data.json"))
        cmdstanpy.write_stan_json(given, data)
        start = time.perf_counter()
        fit = model.sample(given, chains=4, seed=1, output_dir=folder, show_progress=False)
        seconds = time.perf_counter() - start
        draws = {name: x.reshape(4, 1000, *x.shape[1:]) for name, x in fit.stan_variables().items()}
    return seconds, with_rates(draws, data)


def numpyro(counts):
    os.environ["XLA_FLAGS"] = "--xla_force_host_platform_device_count=4"
    import jax
    import jax.numpy as jnp
    from numpyro import distributions as dist
    from numpyro import sample
    from numpyro.infer import MCMC, NUTS

    data = dense(counts)

    def model():
        alpha = sample("alpha", dist.TruncatedNormal(0.7, 8, low=0))
        m = sample("m", dist.Normal(-1.5, 5))
        beta_L = sample("beta_L", dist.Normal(0.13, 5))
        beta_V = sample("beta_V", dist.Normal(0.12, 5))
        sigma2 = sample("sigma2", dist.HalfNormal(0.5))
        w = sample("w", dist.Uniform(0, 1))
        z = sample("z", dist.Normal(0, 1).expand([data["n"]]))
        sd = jnp.sqrt(sigma2 * (w + (1 - w) * data["eigenvalues"]))
        log_mu = m + jnp.dot(data["basis"], sd * z) + beta_L * data["x_L"] + beta_V * data["x_V"]
        expected = jnp.exp(log_mu + data["log_years"])
        sample("outages", dist.NegativeBinomial2(expected, alpha), obs=data["outages"])

    compiling = []  # JAX compiles within the run, and reports how long that took.
    jax.monitoring.register_event_duration_secs_listener(
        lambda event, seconds, **_: compiling.append(seconds) if "/compile/" in event else None
    )
    mcmc = MCMC(NUTS(model), num_warmup=1000, num_samples=1000, num_chains=4, progress_bar=False)
    start = time.perf_counter()
    mcmc.run(jax.random.key(1))
    draws = {
        name: np.asarray(x, float) for name, x in mcmc.get_samples(group_by_chain=True).items()
    }
    return time.perf_counter() - start - sum(compiling), with_rates(draws, data)


ENGINES = {"ours": ours, "readable": readable, "stan": stan, "numpyro": numpyro}

if __name__ == "__main__":
    engine, records, out = sys.argv[1:]
    seconds, draws = ENGINES[engine](outage_rates.load(records))
    np.savez(out, seconds=seconds, **{name: draws[name] for name in [*PARAMETERS, "rate"]})
