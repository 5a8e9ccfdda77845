# ---
# jupyter:
#   jupytext:
#     cell_metadata_filter: tags,-all
#     notebook_metadata_filter: kernelspec,-jupytext.text_representation.jupytext_version
#     text_representation:
#       extension: .py
#       format_name: percent
#       format_version: '1.3'
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Sampling a posterior
#
# A grid served us well for one unknown and for two. What do we do when there are five hundred?
#
# With a hundred values for each unknown, [the pumps'](pumps.ipynb) two unknowns need ten thousand
# points, and ten unknowns would need more than any computer can visit. Nearly all of those points
# would be wasted, too, on places where the {term}`posterior` is next to zero. The way out is to
# wander through the posterior, spending time only where it is high. In this chapter we write such a
# wanderer ourselves, learn the ways in which it fails, and then hand the job to the library PyMC.

# %% tags=["parameters", "hide-input"]
seed = 0  # Fixes the random numbers
draws = 1000  # How many draws each of the sampler's four chains keeps

# %% tags=["hide-input"]
from outage_rates.book.page import Page

page = Page(
    about="""the published records of line 29 {cite:p}`zhou2019` and of the ten
    pumps {cite:p}`gaver1987`. They are the same in every build of the book."""
)

# %% [markdown]
# ## Draws are as good as a formula
#
# Suppose that we had a long list of values picked at random from the posterior. Each is called a
# **draw**. We could then answer any question by simple arithmetic. The posterior mean would be the
# mean of the list, and the probability of a rate above 0.5 would be the share of the list above
# 0.5. Answering questions by random numbers in this way is called a **Monte Carlo** method.
#
# We will practise on [line 29](one_line.ipynb), with its 5 outages in 14 years, because there we
# know the exact posterior and can check ourselves.

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy import stats

exact = stats.gamma(1.5 + 5, scale=1 / (3 + 14))
perfect = exact.rvs(4000, random_state=seed)

print(f"Mean: {perfect.mean():.3f} from draws, {exact.mean():.3f} exactly")
print(f"Above 0.5: {np.mean(perfect > 0.5):.3f}, and {exact.sf(0.5):.3f}")


# %% [markdown]
# Four thousand draws give both answers to about two decimal places. But SciPy could make these
# draws only because the posterior is a Gamma distribution. For most models, all that we can do is
# to compute {term}`prior` times {term}`likelihood` at any one point that we choose. Remarkably,
# that is enough.
#
# ## The Metropolis sampler
#
# Picture a walker on the posterior's curve, who repeats three steps.
#
# 1. Propose a small random move from the present place.
# 2. If the posterior is higher there, go. If it is lower, go only with a probability equal to the
#    new density divided by the old. Otherwise stay.
# 3. Write down the present place, whether it changed or not.
#
# The walker tends uphill but sometimes goes down, and it can be proved that in the long run it
# visits each place in proportion to the posterior there. Only a ratio of densities is used, so we
# never need to scale the posterior to an area of 1. Prior times likelihood will do, and that is
# called the **unnormalised** density. Here it is for line 29, with the constant factors left out.


# %%
def density(rate):
    if rate <= 0:
        return 0
    prior = rate**0.5 * np.exp(-3 * rate)
    likelihood = rate**5 * np.exp(-14 * rate)
    return prior * likelihood


# %% [markdown]
# And here is the walker. The argument `step` is the typical size of a proposed move.

# %%
rng = np.random.default_rng(seed)


def metropolis(density, start, step, length=4000):
    place, visited = start, []
    for _ in range(length):
        proposal = rng.normal(place, step)
        if rng.random() < density(proposal) / density(place):
            place = proposal
        visited.append(place)
    return np.array(visited)


walk = metropolis(density, start=2.0, step=0.3)

# %% tags=["hide-input"]
_, (left, right) = plt.subplots(1, 2)
left.plot(walk[:200], lw=1)
left.set(xlabel="Step", ylabel="Rate (outages per year)")
rate = np.linspace(0, 1.2, 200)
right.hist(walk[100:], bins=30, density=True, color="#E69F00", label="Draws")
right.plot(rate, exact.pdf(rate), label="Exact")
right.set(xlabel="Rate (outages per year)", ylabel="Density")
right.legend()
plt.show()

# %% [markdown] tags=["caption"]
# On the left, the first 200 steps of the walk. On the right, a histogram of all its places after
# the first 100, under the exact posterior.

# %% [markdown]
# The plot on the left is called a **trace**. We started the walker at a silly rate of 2, and it
# soon found its way down to where the posterior lives. Those first steps reflect our starting point
# and not the posterior, so we throw them away as **warm-up**. The rest, on the right, follow the
# exact curve.
#
# Each place depends on the one before it and on nothing earlier. Such a sequence is called a Markov
# **chain**, and the whole family of methods is **Markov chain Monte Carlo**, or MCMC.
#
# ## When the walk goes badly
#
# The proof promises the right answer in the long run, but does not say how long that is. Watch what
# happens with a poor choice of step. For each of three sizes we run four chains, from four
# different starting points.

# %%
runs = {}
for step in [0.005, 0.3, 20]:
    chains = [metropolis(density, start, step) for start in [0.05, 0.4, 1, 1.5]]
    runs[step] = np.array(chains)[:, 500:1500]  # 1,000 draws, after warm-up

# %% tags=["hide-input"]
_, axes = plt.subplots(1, 3, sharey=True)
for ax, (step, chains) in zip(axes, runs.items(), strict=True):
    ax.plot(chains.T, lw=0.6, alpha=0.8)
    ax.set(title=f"Step {step}", xlabel="Draw")
axes[0].set_ylabel("Rate (outages per year)")
plt.show()

# %% [markdown] tags=["caption"]
# Traces of four chains each, with a step that is too small, about right, and too large.

# %% [markdown]
# With a tiny step, almost every move is accepted, but the chains crawl and still remember where
# they began. With a huge step, almost every proposal lands somewhere absurd and is refused, so the
# chains sit still for long stretches. The middle panel is what health looks like: the four chains
# lie on top of each other in one fuzzy band. We say that they **mix** well.
#
# Nobody can look at five hundred traces, so two numbers do the looking for us.
#
# - **R-hat** compares the spread of all the draws together with the spread within each chain. If
#   the chains agree, the two are equal and R-hat is 1. We ask for at most 1.01.
# - The **effective sample size**, or ESS, allows for the fact that each draw resembles the one
#   before. It is the number of independent draws that would be as informative as ours. We ask for
#   at least 400.
#
# The library ArviZ computes both.

# %%
import arviz as az

checks = {
    step: {"R-hat": az.rhat(chains), "ESS": az.ess(chains)}
    for step, chains in runs.items()
}
pd.DataFrame(checks, dtype=float).T.rename_axis("step")


# %% [markdown]
# Every row rests on 4,000 draws. With the good step they are worth several hundred independent
# ones. With the bad steps they are worth only a few dozen or fewer, and R-hat raises the alarm.
# Chains that pass these checks are said to have **converged**.


# %% tags=["remove-cell"]
@page.demo
def _():
    assert checks[0.3]["R-hat"] < 1.02 and checks[0.3]["ESS"] > 400
    assert all(checks[step]["ESS"] < 100 for step in (0.005, 20))
    assert all(checks[step]["R-hat"] > 1.02 for step in (0.005, 20))


# %% [markdown]
# ## Following the slope
#
# Blind proposals get worse as the unknowns multiply, because in many dimensions nearly every random
# direction leads downhill. The step must shrink, and the walk slows to a crawl.
#
# **Hamiltonian Monte Carlo** proposes more cleverly. Turn the posterior upside down, so that it
# becomes a bowl. Place a frictionless puck at the present point, flick it in a random direction,
# and let it slide for a while. It follows the curve of the bowl, and ends far away but still in a
# probable place. To simulate the slide, the computer takes many small steps, each using the slope
# of the log posterior, its **gradient**.

# %% tags=["hide-input"]
precision = np.linalg.inv([[1, 0.95], [0.95, 1]])
x, y = np.meshgrid(*[np.linspace(-3, 3, 100)] * 2)
bowl = precision[0, 0] * (x**2 + y**2) + 2 * precision[0, 1] * x * y
start = np.array([-1.5, -1.2])
blind = metropolis(lambda p: np.exp(-p @ precision @ p / 2), start, 0.3, 25)
place, speed, slide = start, np.array([1.0, 0.8]), [start]
for _ in range(25):
    speed = speed - 0.06 * precision @ place
    place = place + 0.12 * speed
    speed = speed - 0.06 * precision @ place
    slide.append(place)
paths = {
    "Metropolis": np.vstack([start, blind]),
    "Hamiltonian": np.array(slide),
}
_, axes = plt.subplots(1, 2, sharey=True)
for ax, (name, path) in zip(axes, paths.items(), strict=True):
    ax.contour(x, y, bowl, levels=[1, 4, 9], colors="lightgrey")
    ax.plot(*path.T, ".-", color="#0072B2", lw=1)
    ax.plot(*start, "o", color="black")
    ax.set(title=name, xlabel="First unknown")
axes[0].set_ylabel("Second unknown")
plt.show()

# %% [markdown] tags=["caption"]
# Twenty-five steps of each method on a made-up posterior that is long and narrow. The grey ellipses
# are its contours, and both paths start at the black dot. Only the end of the slide on the right
# becomes a draw.

# %% [markdown]
# For about the same work, the blind walker has shuffled around near its start, while the puck has
# crossed the whole posterior. The **No-U-Turn Sampler**, or NUTS, is a version that tunes itself.
# It picks its step size during warm-up, and stops each slide when the puck begins to turn back. It
# is the sampler that we use from now on.
#
# ## The pumps in PyMC
#
# PyMC works out the gradients and runs NUTS for us. All we do is write the model, in nearly the
# words of the mathematics. Each line inside the `with` block is one $\sim$ statement. The argument
# `dims` says that there is one value for each pump, and `observed` marks the variable whose values
# we have seen.

# %%
import pymc as pm

failures = np.array([5, 1, 5, 14, 3, 19, 1, 1, 4, 22])
exposure = np.array([94.3, 15.7, 62.9, 126, 5.24, 31.4, 1.05, 1.05, 2.1, 10.5])

with pm.Model(coords={"pump": range(1, 11)}) as pumps:
    a = pm.Exponential("a", 1)
    b = pm.Gamma("b", 0.1, 1)
    rate = pm.Gamma("rate", a, b, dims="pump")
    pm.Poisson("failures", rate * exposure, observed=failures, dims="pump")

# %% [markdown]
# We did not even integrate the rates out, so there are twelve unknowns. One call samples them all.
# The variables `draws` and `seed` are set in the folded cell at the top of each chapter that
# samples. The first is the number of draws that each chain keeps, normally 1,000, and the second
# makes the random numbers repeatable. The call takes some seconds, most of which go on compiling
# the model.

# %%
with pumps:
    trace = pm.sample(draws, chains=4, random_seed=seed, progressbar=False)

summary = az.summary(trace, round_to=3)
summary[["mean", "sd", "ess_bulk", "ess_tail", "r_hat"]]

# %% [markdown]
# Always read the last three columns first. There are two kinds of ESS: the bulk ESS tells how well
# we know the middle of a distribution, and the tail ESS how well we know the ends of its intervals.
# With the usual thousand draws a chain, both are far above 400 here and R-hat is within our limit.
# An ESS can even exceed the number of draws, because NUTS tends to jump to the other side of the
# posterior, and such draws cancel each other's errors.
#
# Now read the means. Our grid gave 0.697 for $a$, 0.927 for $b$ and about 1.59 for pump 9, and the
# sampler agrees up to its **Monte Carlo error**, the small error that comes from having only so
# many draws. It is still worth a glance at the traces of the
# {term}`global parameters <Global parameter>`, which are usually the slowest to mix.

# %%
az.plot_trace_dist(
    trace,
    var_names=["a", "b"],
    compact=False,  # A colour for each chain
    figure_kwargs={"figsize": (7.2, 3.6)},
)
plt.show()


# %% [markdown] tags=["caption"]
# For each global parameter, the density of every chain's draws on the left, and their traces on the
# right.

# %% [markdown]
# The four densities lie close together, and the traces form the fuzzy band that we hope for.


# %% tags=["remove-cell"]
@page.demo
def _():
    assert summary[["ess_bulk", "ess_tail"]].min(axis=None) > 600
    assert summary["r_hat"].max() < 1.015
    known = summary.loc[["a", "b", "rate[9]"]]
    error = known["sd"] / np.sqrt(known["ess_bulk"])
    assert all(abs(known["mean"] - [0.697, 0.927, 1.586]) < 5 * error)


# %% [markdown]
# ## The funnel
#
# NUTS has one well-known weakness, and hierarchical models walk straight into it. Suppose that each
# of eight lines has a common rate times $e^\text{effect}$. A line's **effect** is zero if it is
# ordinary, positive if it is bad and negative if it is good. We take the effects to be normal, but
# we do not know how large they tend to be. If their standard deviation (SD) is large, the effects
# can be anywhere. If it is tiny, they must all be squeezed next to zero.
#
# An SD must be positive, so we sample its logarithm, `log_sd`. We leave out the data, so that the
# posterior is just the prior and we know what the answer should be: `log_sd` should be normal, with
# mean 0 and SD 1.5. Writing the model down directly, like this, is called the **centred** form.

# %%
with pm.Model():
    log_sd = pm.Normal("log_sd", 0, 1.5)
    pm.Normal("effect", 0, pm.math.exp(log_sd), shape=8)
    centred = pm.sample(draws, chains=4, random_seed=seed, progressbar=False)

# %% [markdown]
# There is another way to say exactly the same thing. Draw a standard normal number $z$ for each
# line, with mean 0 and SD 1, and multiply it by the SD afterwards. This is called the
# **non-centred** form. `pm.Deterministic` tells PyMC to record a quantity that is simply computed
# from others.

# %%
with pm.Model():
    log_sd = pm.Normal("log_sd", 0, 1.5)
    z = pm.Normal("z", 0, 1, shape=8)
    pm.Deterministic("effect", pm.math.exp(log_sd) * z)
    uncentred = pm.sample(draws, chains=4, random_seed=seed, progressbar=False)

# %% tags=["hide-input"]
forms = {"Centred": centred, "Non-centred": uncentred}
_, axes = plt.subplots(1, 2, sharex=True, sharey=True)
for ax, (name, run) in zip(axes, forms.items(), strict=True):
    x = run.posterior["effect"].values[..., 0]
    y = run.posterior["log_sd"].values
    lost = run.sample_stats["diverging"].values
    ax.plot(x.ravel(), y.ravel(), ".", ms=2, alpha=0.4, color="#0072B2")
    ax.plot(x[lost], y[lost], "x", color="#D55E00")
    ax.set(title=name, xlabel="Effect of the first line", xlim=(-10, 10))
axes[0].set(ylabel="Log of the effects' SD", ylim=(-5.5, 5))
plt.show()


# %% [markdown] tags=["caption"]
# Draws from the same made-up model, written in two ways. Orange crosses mark the draws at which the
# sampler reported an accident.

# %% [markdown]
# The right panel shows the true shape, a funnel with a long thin neck. On the left the neck is cut
# short. A step size that suits the wide mouth is far too coarse for the neck, so the simulated puck
# cannot get in. When it tries, it may fly off the surface altogether. The sampler notices such an
# accident, and reports it as a **divergence**. A cross marks the draw that the sampler kept from
# such a slide, which can lie some way from the accident itself. In the {term}`non-centred form` the
# sampler moves among `z` and `log_sd`, which form a plain round bowl, and the funnel appears only
# afterwards.


# %%
def report(run):
    return {
        "SD of log_sd": run.posterior["log_sd"].std().item(),
        "ESS": az.ess(run)["log_sd"].item(),
        "R-hat": az.rhat(run)["log_sd"].item(),
        "divergences": run.sample_stats["diverging"].sum().item(),
    }


pd.DataFrame([report(centred), report(uncentred)], ["centred", "non-centred"])


# %% [markdown]
# The non-centred form recovers the SD of 1.5 with a large ESS. The centred form has a small ESS and
# tends to miss the low values, which would make lines look more different than they need be. A
# divergence is a sign that part of the posterior is being missed, so we accept none. When you meet
# them, try the non-centred form first, and then smaller steps, with `target_accept=0.95` in
# `pm.sample`.


# %% [markdown]
# We now have the whole rule, and every fit in the rest of the book must pass it. To save reading a
# long table each time, the package's function `verdict` takes the worst of each figure over all the
# variables. Here is what it says of our two runs.

# %%
from outage_rates.diagnostics import verdict

for run in (centred, uncentred):
    print(verdict(run))


# %% tags=["remove-cell"]
@page.demo
def _():
    bad, good = report(centred), report(uncentred)
    assert (
        abs(good["SD of log_sd"] - 1.5) < 0.15 and good["ESS"] > 5 * bad["ESS"]
    )
    assert verdict(uncentred).converged and not verdict(centred).converged


# %% [markdown]
# ## What we learnt
#
# - MCMC turns a posterior into a list of draws, and then every question is answered by averaging
#   over the draws.
# - A sampler always returns numbers, even when it has failed. Run four chains, and ask for an R-hat
#   of at most 1.01, an ESS of at least 400, and no divergences.
# - How a model is written can matter as much as what it says. Write weakly known effects in the
#   non-centred form.
#
# The next two chapters are short, and apply what you now know to [equipment that fails on
# demand](demands.ipynb) and to [times between failures](lifetimes.ipynb). For the geometry behind
# NUTS, read {cite:t}`betancourt2017`. The checks are those of {cite:t}`vehtari2021`.
#
# ## Exercises

# %% [markdown]
# ```{exercise}
# :label: mcmc-1
#
# The walker on line 29 stands at a rate of 0.3 and proposes 0.6. What is the probability that it
# moves? Put it in `moves`.
# ```
#
# ```{solution-start} mcmc-1
# :class: dropdown
# ```

# %% tags=["solution"]
moves = density(0.6) / density(0.3)
print(f"{moves:.2f}")

# %% tags=["check", "remove-cell"]
page.answer("moves", 0.2759, rel=0.02, hint="It is the ratio of two densities.")

# %% [markdown]
# The move from 0.6 back to 0.3 would always be accepted. That imbalance is exactly what makes the
# walker spend between three and four times as long near 0.3.
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise}
# :label: mcmc-2
#
# The Monte Carlo error of a posterior mean is the posterior SD divided by the square root of the
# ESS. Line 29's posterior SD is 0.15. What ESS do you need to bring that error down to 0.001? Put
# it in `ess_needed`.
# ```
#
# ```{solution-start} mcmc-2
# :class: dropdown
# ```

# %% tags=["solution"]
ess_needed = (0.15 / 0.001) ** 2
print(f"{ess_needed:,.0f}")

# %% tags=["check", "remove-cell"]
page.answer("ess_needed", 22_500, hint="Solve 0.15 / sqrt(ESS) = 0.001.")

# %% [markdown]
# There is seldom any point in that. With an ESS of 400, the Monte Carlo error is already a
# twentieth of the uncertainty that the data leave.
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise}
# :label: mcmc-3
#
# MCMC does not need a conjugate prior. Give line 29 a log-normal prior, under which the logarithm
# of the rate is normal. Use the density `stats.lognorm(1, scale=0.3).pdf`. Write a new density
# function, run `metropolis` for 5,000 steps, and put the posterior mean in `lognormal_mean`.
# ```
#
# ```{solution-start} mcmc-3
# :class: dropdown
# ```

# %% tags=["solution"]
lognormal = stats.lognorm(1, scale=0.3)


def new_density(rate):
    return lognormal.pdf(rate) * rate**5 * np.exp(-14 * rate)


lognormal_mean = metropolis(new_density, 0.4, 0.3, 5000)[100:].mean()
print(f"{lognormal_mean:.3f} outages per year")

# %% tags=["check", "remove-cell"]
_rate = np.linspace(0.001, 3, 3000)
_weight = stats.lognorm.pdf(_rate, 1, scale=0.3) * stats.poisson.pmf(
    5, 14 * _rate
)
page.answer(
    "lognormal_mean",
    np.average(_rate, weights=_weight),
    tol=0.022,
    hint="Keep the likelihood, and replace only the prior.",
)

# %% [markdown]
# Only one line of the model changed, and the sampler did not change at all. This freedom is the
# real reason for using MCMC.
#
# ```{solution-end}
# ```
