"""Each fast model against its readable twin, and that against SciPy, by density and gradient."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pymc as pm
import pytest
from helpers import lines_of
from numpy.testing import assert_allclose
from scipy import linalg, optimize, stats

from outage_rates import ExtendedPriors, PooledPriors, Priors, kernels, pymc_model, scaling
from outage_rates.listing import Listing
from outage_rates.models import extended as readable_extended
from outage_rates.models import repair as readable_repair
from outage_rates.models.fast import extended, paper, pooled, repair
from outage_rates.sampler import nuts
from outage_rates.sampler.chain import Chain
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
for off in (["overdispersion"], ["years"], ["overdispersion", "years"]):
    terms = [term for term in readable_extended.DEFAULT_TERMS if term not in off]
    CASES[f"extended without {' or '.join(off)}"] = extended, {"priors": EXTENDED, "terms": terms}
# Lines that a quiet one joins with a learnt chance, for either reason; and lines that none joins
PARTLY = replace(
    COUNTS,
    yearly=COUNTS.yearly.mul(COUNTS.lines.index != "d", axis=0),
    listing=Listing(frozenset("cd"), {"a": 1, "f": 1, "h": 2}),
    retired={"e": 2},
)
LISTS = {
    "partly listed": PARTLY,
    "tripped": replace(COUNTS.select_lines("acdefg"), listing=Listing()),
}
for name in ("pooled", "paper", "extended", "extended with regions"):
    CASES[f"{name}, partly listed"] = CASES[name]
CASES |= {f"{name}, tripped": CASES[name] for name in ("pooled", "paper", "extended")}
CASES["extended without overdispersion, tripped"] = CASES["extended without overdispersion"]
EFFECTS = {"cause_effect", "line_effect", "year_effect"}
SIGNED = {"m", "beta_L", "beta_V", "coefficient", "centre", "cut_1", "cut_2", "slope", *EFFECTS}
SIGNED |= {"u"}
FIXED_TOTAL = {"days", "season", *EFFECTS}  # So the last entry says nothing more.


def durations():
    rng = np.random.default_rng(3)
    minutes = np.ceil(1 + rng.lognormal(3, 2.5, 50))
    groups = {name: pd.Categorical(rng.integers(3, size=50)) for name in readable_repair.EFFECTS}
    most = np.where(np.arange(50) < 3, readable_repair.NEVER, minutes + 0.5)
    voltage = rng.normal(size=3)[groups["line"].codes]
    outages = pd.DataFrame(groups).assign(voltage=voltage, least=minutes - 0.5)
    outages["line"] = outages["line"].cat.add_categories(["never out"])
    return readable_repair.prepared(outages.assign(most=most), 1.5)


PLAIN = {"repair": (repair, durations())}


class Fast:
    """The machine code that the sampler runs."""

    def __init__(self, problem):
        self.chain, self.size = Chain(problem, np.random.default_rng(0), print), problem.unknowns
        sizes = {name: int(np.prod(problem.shape(name))) for name in problem.outputs}
        self.names = [name for name, size in sizes.items() if size and name != "unseen_rate"]
        if problem.density is pooled.density:
            self.names.remove("rate")
        each = np.repeat(list(sizes), list(sizes.values()))
        last = np.r_[each[1:] != each[:-1], True]
        self.kept = np.isin(each, self.names) & ~(last & np.isin(each, list(FIXED_TOTAL)))
        self.positive = ~np.isin(each, list(SIGNED))

    def density(self, point):
        there = self.chain.at(np.array(point))
        return there.record[0, nuts.RECORD.index("lp")], there.slopes[0]

    def outputs(self, point):
        values = self.chain.at(np.array(point)).outputs[0]
        values[self.positive] = np.log(values[self.positive])
        return values[self.kept]


def twins(case):
    """The fast problem, and a function that builds the readable model."""
    if case in PLAIN:
        module, plain = PLAIN[case]
        return module.problem(plain), plain.pymc
    module, options = CASES[case]
    counts = LISTS.get(case.partition(", ")[2], COUNTS)
    return module.problem(counts, **options), lambda: pymc_model(
        counts, case.split()[0].strip(","), **options
    )


class Readable:
    """A PyMC model as the same two functions of one unconstrained vector."""

    def __init__(self, model, names):
        start = model.initial_point()
        self.shapes = {value.name: start[value.name].shape for value in model.value_vars}
        self.size = sum(each.size for each in start.values())
        kept = [model[name if name in model.named_vars else "mu"] for name in names]
        kept = [
            (x if x.name in SIGNED else pm.math.log(x)).ravel()[
                : -1 if name in FIXED_TOTAL else None
            ]
            for x, name in zip(kept, names, strict=True)
        ]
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


def slopes(function, point, size=1e-5):
    steps = size * np.eye(len(point))
    return np.transpose([(function(point + h) - function(point - h)) / (2 * size) for h in steps])


class Held:
    """A fast model with only some of its unknowns free, and the others at zero."""

    def __init__(self, fast, free):
        self.fast, self.free = fast, free

    def whole(self, point):
        full = np.zeros(len(self.free))
        full[self.free] = point
        return full

    def density(self, point):
        value, slope = self.fast.density(self.whole(point))
        return value, slope[self.free]

    def outputs(self, point):
        return self.fast.outputs(self.whole(point))


def matching(plain, target):
    """The readable model's point with these outputs."""
    same = optimize.least_squares(
        lambda x: plain.outputs(x) - target, np.zeros(plain.size), gtol=1e-12
    )
    assert same.cost < 1e-13
    return same.x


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


@pytest.mark.parametrize("case", [case for case in [*CASES, *PLAIN] if "without" not in case])
def test_the_twins_have_one_posterior(case):
    problem, model = twins(case)
    fast = Fast(problem)
    plain = Readable(model(), fast.names)
    gaps, densities = [], []
    for point in np.random.default_rng(0).normal(0, 0.6, (4, fast.size)):
        densities.append(density_of_outputs(fast, point))
        gaps.append(densities[-1] - density_of_outputs(plain, matching(plain, fast.outputs(point))))
    assert np.ptp(gaps) < 1e-3 < 0.1 < np.ptp(densities)


@pytest.mark.parametrize("case", [case for case in CASES if "," in case and "with" not in case])
def test_the_twins_have_one_rate_for_the_unseen_lines(case):
    problem, model = twins(case)
    fast = Fast(problem)
    point = np.random.default_rng(0).normal(0, 0.6, fast.size)
    same = matching(Readable(model(), fast.names), fast.outputs(point))
    theirs = np.exp(Readable(model(), ["unseen_rate"]).outputs(same))
    assert_allclose(fast.chain.at(point).outputs[0, -1], theirs, rtol=1e-4, atol=1e-9)


@pytest.mark.parametrize("case", [*CASES, *PLAIN])
def test_the_compiled_gradient_is_that_of_the_compiled_density(case):
    fast = Fast(twins(case)[0])
    for point in np.random.default_rng(1).normal(0, 0.6, (3, fast.size)):
        # Long steps, with their error extrapolated away, since rounding swamps short ones.
        near, far = (slopes(lambda x: fast.density(x)[0], point, h) for h in (2e-3, 4e-3))
        assert_allclose(fast.density(point)[1], (4 * near - far) / 3, atol=1e-5)


@pytest.mark.parametrize("case", [case for case in CASES if "without" in case])
def test_the_twins_agree_with_terms_off(case):
    """The fast model keeps such a term, with a tiny variance. So hold its unknowns still."""
    problem, model = twins(case)
    terms, fast = CASES[case][1]["terms"], Fast(problem)
    years = slice(3 + len(problem.coords["feature"]), problem.linked)
    off = {"k"} if "overdispersion" not in terms else set()
    off |= {"year_sd", "severity"} if "years" not in terms else set()
    each = np.repeat(
        list(problem.outputs), [np.prod(problem.shape(n), dtype=int) for n in problem.outputs]
    )
    fast.kept &= ~np.isin(each, list(off))
    plain = Readable(model(), [name for name in fast.names if name not in off])
    free = np.ones(fast.size, bool)
    free[[0] * ("k" in off) + [2] * ("year_sd" in off)] = False
    free[years] = "severity" not in off
    gaps, densities = [], []
    for point in np.random.default_rng(0).normal(0, 0.6, (4, free.sum())):
        held = Held(fast, free)
        densities.append(density_of_outputs(held, point))
        if "k" in off:  # Its ratio to sigma^2 is what is held, so take away its prior.
            passing = 1 / fast.chain.at(held.whole(point)).outputs[0, 1] / readable_extended.OFF
            densities[-1] -= stats.gamma.logpdf(passing, 4, scale=1 / 7) + np.log(passing)
        gaps.append(densities[-1] - density_of_outputs(plain, matching(plain, held.outputs(point))))
    # What is left of the variances moves a log density by about OFF times a count squared.
    assert np.ptp(gaps) < 500 * readable_extended.OFF < np.ptp(densities) / 10


@pytest.mark.parametrize("case", [*CASES, *PLAIN])
def test_a_density_runs_as_plain_python_and_stays_within_its_arrays(case):
    problem = twins(case)[0]
    chain = Fast(problem).chain
    point = np.random.default_rng(3).normal(0, 0.6, problem.unknowns)
    there = chain.at(point)
    slope, outputs = np.full_like(point, np.nan), np.full_like(there.outputs[0], np.nan)
    value = problem.density(point, slope, outputs, np.full_like(chain._work, np.nan), chain._data)
    found = np.r_[value, slope, outputs]
    compiled = np.r_[there.record[0, nuts.RECORD.index("lp")], there.slopes[0], there.outputs[0]]
    assert_allclose(found, compiled, rtol=1e-7, atol=1e-7, equal_nan=False)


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
