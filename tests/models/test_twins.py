"""Each fast model against its readable twin, and that against SciPy, by density and gradient."""

import ctypes

import numpy as np
import pymc as pm
import pytest
from helpers import lines_of
from numpy.testing import assert_allclose
from scipy import linalg, optimize, stats

from outage_rates import ExtendedPriors, PooledPriors, Priors, kernels, pymc_model, scaling
from outage_rates.models import extended as readable_extended
from outage_rates.models.fast import extended, native, paper, pooled
from outage_rates.synthetic.generator import simulated_counts

LINES = lines_of(
    *[("AB", 0.2, "N"), ("BC", 0.3, "N"), ("BC", 0.1, "NS"), ("CD", 0.5, "S")],
    *[("DE", 30, "S"), ("EF", 9, "SE"), ("FA", 70, "NSE"), ("XY", 4, "")],
).assign(voltage_kv=[115.0, 115, 230, 230, 500, 345, 500, 69], soil=list("abcabcaa"))
COUNTS = simulated_counts(
    LINES,
    np.array([[9, 2], [0, 0], [6, 0], [1, 1], [12, 3], [2, 0], [0, 3], [0, 0]]),
    np.array([[1, 1], [0, 0], [1, 0.3], [0.5, 1], [1, 1], [1, 1], [0, 1], [1, 1]]),
)
PAPER = Priors((3, 2), (-1, 1), (0.1, 0.4), (0.2, 0.7), (0.3, 0.6), (3, 2))
EXTENDED = ExtendedPriors((-2, 1), (0.1, 0.3), (0.2, 0.8), (3, 4), (4, 7), (0.2, 0.4), (3, 9))
CASES = {
    "pooled": (pooled, {"priors": PooledPriors((2, 3), (4, 5))}),
    "paper": (paper, {"priors": PAPER, "decay": 2.5}),
    "extended": (extended, {"priors": EXTENDED, "terms": readable_extended.DEFAULT_TERMS}),
    "extended with regions": (extended, {"priors": EXTENDED, "terms": readable_extended.TERMS}),
}
SIGNED = {"m", "beta_L", "beta_V", "coefficient"}


class Fast:
    """The machine code that the sampler calls."""

    def __init__(self, module, options):
        self.problem = module.problem(COUNTS, **options)
        self.buffer, self.size = native.pack(self.problem), self.problem.unknowns
        self.functions = [each.ctypes for each in native.functions(self.problem, lambda: None)]
        sizes = {name: int(np.prod(self.problem.shape(name))) for name in self.problem.outputs}
        self.width = sum(sizes.values())
        self.names = [name for name, size in sizes.items() if size]
        if module is pooled:
            self.names.remove("rate")
        signed = SIGNED if module is extended else {*SIGNED, "rate"}  # It holds ln mu.
        self.each = np.repeat(list(sizes), list(sizes.values()))
        self.positive = ~np.isin(self.each, list(signed))

    def call(self, function, *arguments):
        doubles = ctypes.POINTER(ctypes.c_double)
        given = [a.ctypes.data_as(doubles) if isinstance(a, np.ndarray) else a for a in arguments]
        assert self.functions[function](self.size, *given, self.buffer.ctypes.data) == 0

    def density(self, point):
        gradient, value = np.empty(self.size), np.empty(1)
        self.call(0, np.array(point), gradient, value)
        return value[0], gradient

    def outputs(self, point):
        values = np.empty(self.width)
        self.call(1, self.width, np.array(point), values)
        values[self.positive] = np.log(values[self.positive])
        return values[np.isin(self.each, self.names)]


class Readable:
    """A PyMC model as the same two functions of one unconstrained vector."""

    def __init__(self, model, names):
        start = model.initial_point()
        self.shapes = {value.name: start[value.name].shape for value in model.value_vars}
        self.size = sum(each.size for each in start.values())
        kept = [model[name if name in model.named_vars else "mu"] for name in names]
        kept = [(x if x.name in SIGNED else pm.math.log(x)).ravel() for x in kept]
        kept = model.replace_rvs_by_values([pm.math.concatenate(kept)])
        self._density, self._outputs = (
            model.compile_fn(
                graph, inputs=model.value_vars, mode="FAST_COMPILE", on_unused_input="ignore"
            )
            for graph in ([model.logp(), model.dlogp()], kept[0])
        )

    def named(self, point):
        ends = np.cumsum([np.prod(shape, dtype=int) for shape in self.shapes.values()])
        parts = zip(self.shapes.items(), np.split(point, ends[:-1]), strict=True)
        return {name: part.reshape(shape) for (name, shape), part in parts}

    def density(self, point):
        return self._density(self.named(point))

    def outputs(self, point):
        return self._outputs(self.named(point))


def slopes(function, point):
    steps = 1e-5 * np.eye(len(point))
    return np.transpose([(function(point + h) - function(point - h)) / 2e-5 for h in steps])


def density_of_outputs(form, point):
    """Change variables to the outputs. What they leave free is Gaussian, and is integrated out."""
    jacobian, (value, gradient) = slopes(form.outputs, point), form.density(point)
    value = value - np.log(linalg.svdvals(jacobian)).sum()
    free = linalg.svd(jacobian)[2][len(jacobian) :]
    if len(free):
        precision = free @ np.transpose([gradient - form.density(point + v)[1] for v in free])
        slope = free @ gradient
        value += slope @ np.linalg.solve(precision, slope) / 2 - np.linalg.slogdet(precision)[1] / 2
    return value


@pytest.mark.parametrize("case", CASES)
def test_the_twins_have_one_posterior(case):
    module, options = CASES[case]
    fast = Fast(module, options)
    plain = Readable(pymc_model(COUNTS, case.split()[0], **options), fast.names)
    gaps, densities = [], []
    for point in np.random.default_rng(0).normal(0, 0.6, (4, fast.size)):
        target = fast.outputs(point)
        same = optimize.least_squares(
            lambda x, target=target: plain.outputs(x) - target, np.zeros(plain.size), gtol=1e-12
        )
        assert same.cost < 1e-15
        densities.append(density_of_outputs(fast, point))
        gaps.append(densities[-1] - density_of_outputs(plain, same.x))
    assert np.ptp(gaps) < 1e-3 < 0.1 < np.ptp(densities)


@pytest.mark.parametrize("case", CASES)
def test_the_compiled_gradient_is_that_of_the_compiled_density(case):
    fast = Fast(*CASES[case])
    for point in np.random.default_rng(1).normal(0, 0.6, (3, fast.size)):
        assert_allclose(
            fast.density(point)[1], slopes(lambda x: fast.density(x)[0], point), atol=1e-5
        )


def test_the_readable_form_is_the_model_as_printed():
    plain = Readable(pymc_model(COUNTS, priors=PAPER), [*paper.PARAMETERS, "mu"])
    x, seen = scaling.covariates(LINES).values.to_numpy(), COUNTS.years_observed > 0
    for point in np.random.default_rng(2).normal(0, 0.6, (3, plain.size)):
        outputs = plain.outputs(point)
        (alpha, sigma2, w), (m, *beta), log_mu = (
            np.exp(outputs[[0, 4, 5]]),
            outputs[1:4],
            outputs[6:],
        )
        kernel = w * kernels.district_kernel(LINES) + (1 - w) * kernels.network_kernel(LINES)
        printed = stats.multivariate_normal.logpdf(log_mu, m + x @ beta, sigma2 * kernel)
        printed += stats.norm.logpdf([m, *beta], [-1, 0.1, 0.2], [1, 0.4, 0.7]).sum()
        printed += stats.truncnorm.logpdf(
            [alpha, sigma2], [-1.5, -0.5], np.inf, [3, 0.3], [2, 0.6]
        ).sum()
        printed += stats.beta.logpdf(w, 3, 2) + np.log(alpha * sigma2 * w)
        for n, t, mu in zip(
            COUNTS.totals[seen], COUNTS.years_observed[seen], np.exp(log_mu)[seen], strict=True
        ):
            # Bayes' rule at any one rate: evidence = likelihood x prior / posterior.
            printed += stats.poisson.logpmf(n, t) + stats.gamma.logpdf(1, alpha, scale=mu / alpha)
            printed -= stats.gamma.logpdf(1, alpha + n, scale=1 / (alpha / mu + t))
        assert density_of_outputs(plain, point) == pytest.approx(printed, abs=1e-4)
