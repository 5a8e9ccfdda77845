"""The paper's model in each engine. `run.py` starts this once for each, in a fresh process.

Each engine returns seconds of sampling, and the draws of the six parameters and of the rates.
"""

import os
import sys
import time
from contextlib import suppress

import numpy as np
from scipy import linalg

import outage_rates
from outage_rates import kernels, scaling
from outage_rates.models.fast.paper import PARAMETERS

PRINTED_SECONDS = 120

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
    district = kernels.district_kernel(counts.lines).to_numpy()
    eigenvalues, q = linalg.eigh(kernels.network_kernel(counts.lines), district)
    x = scaling.covariates(counts.lines).values
    return {
        "n": len(x),
        "outages": counts.totals.to_numpy(),
        "log_years": np.log(counts.years_observed.to_numpy()),
        "x_L": x["x_L"].to_numpy(),
        "x_V": x["x_V"].to_numpy(),
        "eigenvalues": eigenvalues,
        "basis": district @ q,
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
    from outage_rates.fitting import _TUNE
    from outage_rates.models.fast import paper, sampling

    problem = paper.problem(counts, outage_rates.Priors(), kernels.DECAY)
    outage_rates.fit(counts, draws=1000)  # Compiles
    start = time.perf_counter()
    effort, seed = sampling.Effort(1000, _TUNE), np.random.SeedSequence(1)
    draws, _ = sampling.sample(problem, effort, seed, lambda *_: None)
    return time.perf_counter() - start, draws


def printed(counts):
    import nutpie

    from outage_rates.models.printed import model

    compiled = nutpie.compile_pymc_model(model(counts))
    start = time.perf_counter()
    run = nutpie.sample(compiled, tune=100, chains=2, seed=1, progress_bar=False, blocking=False)
    with suppress(TimeoutError):
        run.wait(timeout=PRINTED_SECONDS)
    posterior = run.abort()["posterior"].to_dataset().dropna("draw")
    return time.perf_counter() - start, {name: posterior[name].to_numpy() for name in posterior}


def stan(counts):
    import stan

    data = dense(counts)
    model = stan.build(STAN, data=data, random_seed=1)
    start = time.perf_counter()
    fit = model.sample(num_chains=4, num_warmup=1000, num_samples=1000)
    seconds = time.perf_counter() - start
    draws = {name: fit[name].reshape(-1, 1000, 4).T for name in [*PARAMETERS, "z"]}
    return seconds, with_rates(draws | {name: draws[name][..., 0] for name in PARAMETERS}, data)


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


ENGINES = {"ours": ours, "printed": printed, "stan": stan, "numpyro": numpyro}

if __name__ == "__main__":
    engine, records, out = sys.argv[1:]
    seconds, draws = ENGINES[engine](outage_rates.load(records))
    np.savez(out, seconds=seconds, **{name: draws[name] for name in [*PARAMETERS, "rate"]})
