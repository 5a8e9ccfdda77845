import numpy as np
import pytest
from scipy import optimize, stats

from outage_rates import InputError, kernels, scaling, synthetic
from outage_rates.regression import regress


def test_it_finds_the_maximum_of_the_dense_likelihood():
    counts = synthetic.simulate(synthetic.fictional_grid(80, districts=6), 8, seed=3).counts
    used = counts.totals > 0
    y = np.log(counts.totals[used] / 8)
    x = scaling.covariates(counts.lines).values[used].to_numpy()
    district = kernels.district_kernel(counts.lines).loc[used, used]
    network = kernels.network_kernel(counts.lines).loc[used, used]

    def covariance(p):
        return (p[3] * district + p[4] * network).to_numpy()

    def cost(p):
        return -stats.multivariate_normal(p[0] + x @ p[1:3], covariance(p)).logpdf(y)

    best = optimize.minimize(cost, [0, 0, 0, 0.5, 0.5], bounds=[(None, None)] * 3 + [(1e-9, 9)] * 2)
    result = regress(counts)
    found = result.estimates.to_numpy()
    assert found[:5] == pytest.approx(best.x, abs=2e-3)
    assert result.profile.max() == pytest.approx(-best.fun, abs=0.01)
    assert result.left_out == (~used).sum() > 0
    raw = y - found[0] - x @ found[1:3]
    mahalanobis = raw @ np.linalg.solve(covariance(found), raw)
    assert (result.residuals["pearson"] ** 2).sum() == pytest.approx(mahalanobis)


def test_too_few_outages(small):
    with pytest.raises(InputError, match="at least 6 lines"):
        regress(small.select_lines(small.lines.index[:4]))
