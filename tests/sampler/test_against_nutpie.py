"""Two samplers, one density. Only the sampling differs, so a gap would be the sampler's fault."""

from dataclasses import replace

import numpy as np
import nutpie
import pytest
from helpers import assert_chain_mean, chain_mean
from nutpie.compiled_pyfunc import from_pyfunc

from outage_rates import synthetic
from outage_rates.models import catalogue, options
from outage_rates.sampler import nuts, sampling
from outage_rates.sampler.chain import Chain
from outage_rates.sampler.effort import Effort


def by_nutpie(problem):
    width = sum(np.prod(problem.shape(name), dtype=int) for name in problem.outputs)

    def chain():
        return Chain(problem, np.random.default_rng(0), print)

    def make_density():
        own = chain()

        def density(point, **_):
            there = own.at(point)
            return there.record[0, nuts.RECORD.index("lp")], there.slopes[0]

        return density

    def make_outputs(*_):
        own = chain()
        return lambda point, **_: {"outputs": own.at(point).outputs[0]}

    shapes = [np.dtype(float)], [(int(width),)], ["outputs"]
    model = from_pyfunc(problem.unknowns, make_density, make_outputs, *shapes)
    seed = int(np.random.default_rng(0).integers(2**31))
    trace = nutpie.sample(model, draws=1500, chains=4, cores=1, seed=seed, progress_bar=False)
    return trace["posterior"]["outputs"].to_numpy()


@pytest.mark.release
@pytest.mark.parametrize(
    ("name", "size"), [*((name, 60) for name in catalogue.MODELS), ("extended", 1100)]
)
def test_nutpie_finds_the_same_posterior(name, size):
    """Over 1,000 unknowns ours takes paths of a set length, in coordinates of its own."""
    counts = synthetic.simulate(synthetic.fictional_grid(size, districts=3), 4).counts
    problem = catalogue.named(name).fast.problem(
        counts, **options.arguments(options.settings(counts, name, None))
    )
    problem = replace(problem, finish=None)
    draws, _ = next(
        sampling.sample(problem, Effort(3000, 400), np.random.SeedSequence(0), lambda *_: None)
    )
    ours = np.concatenate([each.to_numpy().reshape(4, 3000, -1) for each in draws.values()], axis=2)
    ours, theirs = ours[..., :80], by_nutpie(problem)[..., :80]
    assert_chain_mean(ours, *chain_mean(theirs))
    for edge in np.quantile(np.concatenate([ours, theirs], axis=1), [0.1, 0.9], axis=(0, 1)):
        assert_chain_mean(ours < edge, *chain_mean(theirs < edge))
