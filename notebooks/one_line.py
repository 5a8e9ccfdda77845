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
# # One line
#
# A transmission line has not tripped for seven years. How often will it trip in future?
#
# The obvious answer is to divide the outages by the years, which gives zero. Nobody believes that,
# and a planner who did would treat the line as perfect. In this chapter we build a better answer
# for one real line, one step at a time. It takes only a probability formula and some
# multiplication, and everything later in the book is the same idea with more structure.

# %% tags=["hide-input"]
from outage_rates.book import interactive
from outage_rates.book.page import Page

page = Page(
    about="""real, published counts from {cite:t}`zhou2019` and
    {cite:t}`atwood2003`. They are the same in every build of the book."""
)

# %% [markdown]
# ## A real record
#
# An **outage** is an occasion on which a line is switched out of service. We care about the
# unplanned ones, when protection trips the line because of lightning, a tree or a faulty part. The
# paper that this book follows, {cite:t}`zhou2019`, prints the yearly outage counts of four lines of
# the Bonneville Power Administration (BPA), a utility in the north-western United States. Here is
# the one that it calls line 29, which is 8.3 miles long.

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy import stats

line_29 = np.array([0, 0, 0, 0, 0, 0, 0, 0, 3, 2, 0, 0, 0, 0])

# %% [markdown]
# What we want to know is the line's **outage rate**, the number of outages per year that it would
# average over a very long time. We write it as $\lambda$ (lambda). The **conventional estimate** of
# the rate is the count $N$ divided by the years $t$, or "count over years" for short. Let us see
# what it would have told us at the end of each year.

# %%
year = np.arange(1, 15)
conventional = line_29.cumsum() / year

plt.bar(year, line_29, color="lightgrey", label="Outages in that year")
plt.plot(year, conventional, "o-", color="#D55E00", label="Count over years")
plt.xlabel("Year")
plt.ylabel("Outages per year")
plt.legend()
plt.show()


# %% [markdown] tags=["caption"]
# The yearly outages of line 29, and the conventional estimate of its rate from the years up to each
# point.

# %% [markdown]
# For eight years the estimate is exactly zero. Then the line trips five times in two years, which a
# rate of zero says is impossible. The estimate also gives no hint of how far to trust it: the zero
# after one year looks just like the zero after eight.
#
# We will stand at the end of year 7, when the record is still clean, and ask what we should have
# believed.


# %% tags=["remove-cell"]
@page.demo
def _():
    assert not conventional[:8].any() and line_29[8:10].sum() == 5


# %% [markdown]
# ## What each rate would predict
#
# We start by turning the question round. If we knew the rate, which counts would we expect? When
# outages strike independently and at a steady rate, the count in $t$ years has a **Poisson
# distribution**:
#
# $$
# P(N \mid \lambda) = \frac{(\lambda t)^N e^{-\lambda t}}{N!}
# $$
#
# The bar is read as "given". Statisticians shorten the whole statement to $N \sim
# \operatorname{Poisson}(\lambda t)$, where the sign $\sim$ is read as "is distributed as". SciPy
# knows the formula, so we can ask it about seven years of a line that trips once in five years.

# %%
possible = pd.Index(range(5), name="outages in 7 years")
pd.Series(stats.poisson.pmf(possible, 0.2 * 7), possible, name="probability")

# %% [markdown]
# Such a line has about one chance in four of getting through seven years untouched. So our clean
# record is no great surprise at a rate of 0.2.
#
# Now we hold the record fixed, at no outages in seven years, and try many rates in place of one.
# The probability of the record that we actually saw, as a function of the unknown rate, is called
# the **likelihood**. We compute it on a **grid**, which is just a long list of evenly spaced
# candidate rates.

# %%
outages, time = 0, 7
rate = np.linspace(0.001, 3, 3000)
likelihood = stats.poisson.pmf(outages, rate * time)

plt.plot(rate, likelihood, color="#D55E00")
plt.xlim(0, 1.5)
plt.xlabel("Candidate rate (outages per year)")
plt.ylabel("Probability of the record")
plt.show()

# %% [markdown] tags=["caption"]
# The likelihood of no outages in seven years. Each point says how probable that record would be if
# the rate had that value.

# %% [markdown]
# The curve is highest at zero, and that is all the conventional estimate reports. But the curve
# says much more. Rates of 0.1 or 0.2 explain the record quite well, while a rate of 1 would almost
# never leave a line alone for seven years. The record rules out high rates, and cannot choose among
# the low ones.
#
# ## What we knew before
#
# We are not limited to this one record. Any engineer knows that lines do trip, typically about once
# in two years, and that some are several times better or worse than that. Bayesian statistics
# writes such knowledge as a probability distribution for the rate, called the **prior**. The line
# has only one true rate. The distribution describes our uncertainty about it.
#
# So there are two kinds of uncertainty here, and risk analysts have a name for each. The luck of
# the counts, which the Poisson distribution describes, is **aleatory**. It would remain even if we
# knew the rate. Our ignorance of the rate is **epistemic**, and more records reduce it.
#
# A handy shape for a positive quantity is the **Gamma distribution**. It has two settings, $a$,
# which is called its **shape**, and $b$. Its density is proportional to
# $\lambda^{a-1} e^{-b\lambda}$, and its mean is $a/b$. With the mean fixed, a larger shape makes
# the curve narrower. We want a mean of 0.5 and a wide curve, so we choose $a = 1.5$ and $b = 3$.
# SciPy asks for $1/b$, which it calls the scale.

# %%
a, b = 1.5, 3
prior = stats.gamma(a, scale=1 / b)

low, high = prior.interval(0.9)
print(f"Mean {prior.mean():.2f}; 90% lies between {low:.2f} and {high:.2f}")

# %% [markdown]
# This prior says that a line could well trip once in seventeen years or more than once a year, and
# that it is unlikely to be far outside that range. That is modest knowledge, but it already
# excludes a perfect line.
#
# ## Putting the two together
#
# **Bayes' rule** says how to combine the prior with the record. At each candidate rate, multiply
# the prior by the likelihood. The result, once it is scaled to have a total area of 1, is the
# **posterior**: what we should believe about the rate after seeing the record.
#
# $$
# \text{posterior} \propto \text{prior} \times \text{likelihood}
# $$
#
# The sign $\propto$ means "is proportional to". On our grid the rule takes two lines.

# %%
product = prior.pdf(rate) * likelihood
posterior = product / np.trapezoid(product, rate)

# %% tags=["hide-input"]
scaled = likelihood / np.trapezoid(likelihood, rate)
plt.plot(rate, prior.pdf(rate), color="grey", ls="--", label="Prior")
plt.plot(rate, scaled, color="#D55E00", ls=":", label="Likelihood, scaled")
plt.fill_between(rate, posterior, color="#E69F00", alpha=0.6, label="Posterior")
plt.xlim(0, 1.5)
plt.xlabel("Rate (outages per year)")
plt.ylabel("Density")
plt.legend()
plt.show()

# %% [markdown] tags=["caption"]
# Prior, likelihood and posterior for line 29 after seven clean years. The likelihood is scaled to
# the same area as the other two.

# %% [markdown]
# The posterior is high only where both of the other curves are. The likelihood has cut off the
# prior's long tail of high rates, and the prior has pulled the curve down to nothing at zero. What
# is left says that this is a good line, but not a perfect one.
#
# The whole curve is the answer, though people usually want a number or two from it. For a single
# estimate we take the posterior mean. For the uncertainty we take a **credible interval**, a range
# that holds the rate with a stated probability. To find one with 90%, we cut 5% of the area off
# each end.

# %%
mean = np.trapezoid(rate * posterior, rate)
area_so_far = posterior.cumsum() / posterior.sum()
low, high = np.interp([0.05, 0.95], area_so_far, rate)
print(f"Mean {mean:.2f}; 90% credible interval {low:.2f} to {high:.2f}")


# %% [markdown]
# So after seven clean years we should expect about one outage in seven years, and we should not be
# astonished by a rate of one in three. For the same line and the same seven years, the paper's far
# more elaborate model gives 0.17.


# %% tags=["remove-cell"]
@page.demo
def _():
    assert round(1 / mean) == 7 and low < 1 / 3 < high
    assert round(1 / prior.ppf(0.05)) == 17 and prior.ppf(0.95) > 1


# %% [markdown]
# ## A short cut
#
# The grid works for any prior. With a Gamma prior we can skip it, because the multiplication can be
# done by hand. Leaving out the factors that do not involve $\lambda$,
#
# $$
# \underbrace{\lambda^{a-1} e^{-b\lambda}}_{\text{prior}} \times
# \underbrace{\lambda^{N} e^{-t\lambda}}_{\text{likelihood}}
# = \lambda^{(a+N)-1} e^{-(b+t)\lambda}
# $$
#
# The right side is a Gamma distribution again. To update, we add the outages to $a$ and the years
# to $b$. A prior that keeps its form in this way is called **conjugate**. Let us check the short
# cut against the grid.


# %%
def update(a, b, outages, time):
    return stats.gamma(a + outages, scale=1 / (b + time))


exact = update(a, b, outages, time)
low, high = exact.interval(0.9)
print(f"Mean {exact.mean():.2f}; 90% credible interval {low:.2f} to {high:.2f}")

# %% [markdown]
# The two agree. The short cut also shows what $a$ and $b$ mean. The posterior mean is
# $(a + N) / (b + t)$, so the prior acts like $b$ extra years of records in which there were $a$
# outages. Ours is worth three years. It dominates a record of one year, and hardly matters beside a
# record of thirty.
#
# {.site-only}
# Try that for yourself. Give the prior more years and watch the posterior cling to it. Then
# lengthen the record, and watch the prior lose its grip.

# %% tags=["remove-input"]
interactive.prior_and_count()

# %% [markdown] tags=["caption"]
# A prior, a likelihood and their posterior, for the settings above them.

# %% [markdown]
# Now we can replay all fourteen years, updating as each one comes in.

# %%
yearly = update(a, b, line_29.cumsum(), year)

plt.fill_between(year, *yearly.interval(0.9), color="#E69F00", alpha=0.25)
plt.plot(year, yearly.mean(), "s-", color="#E69F00", label="Posterior mean")
plt.plot(year, conventional, "o-", color="#D55E00", label="Count over years")
plt.xlabel("Years of records")
plt.ylabel("Outages per year")
plt.legend()
plt.show()

# %% [markdown] tags=["caption"]
# The estimate of line 29's rate as its record grows. The band is the 90% credible interval.

# %% [markdown]
# The posterior mean falls during the quiet years without ever reaching zero, and it rises when the
# outages come. By the end the two estimates nearly agree, because fourteen real years outweigh the
# prior's three. Our last mean is $6.5 / 17 = 0.38$, and the paper's is 0.37.
#
# Notice also that the burst in years 9 and 10 carries the estimate above what year 8's interval
# allowed. Five outages in two years is a lot for a steady rate. [A later chapter](extended.ipynb)
# lets a line have bad years.
#
# ## Where do priors come from?
#
# We made our prior up, and you may feel uneasy about that. Reliability engineers have two standard
# ways to avoid it.
#
# The first is to assume as little as possible. The **Jeffreys prior** for a rate is $a = 0.5$ and
# $b = 0$: half an outage in no time at all. It is not a proper distribution, since its area is
# infinite, but any record turns it into one. The second is an **industry prior**, which sums up the
# experience of many similar units elsewhere.
#
# The nuclear industry's handbook {cite:p}`atwood2003` works both on one example, a plant with one
# event in 4.89 years. Its industry prior has $a = 1.53$ and $b = 10.63$.

# %%
priors = {"Jeffreys": (0.5, 0), "Industry": (1.53, 10.63)}
rows = {}
for name, pair in priors.items():
    plant = update(*pair, outages=1, time=4.89)
    rows[name] = [plant.mean(), *plant.interval(0.9)]

pd.DataFrame(rows, index=["mean", "5%", "95%"]).T.round(3)


# %% [markdown]
# The handbook's answers, as they are usually quoted, are 0.31 (0.036 to 0.80) and 0.163 (0.038 to
# 0.36), and ours match them. The two priors give means that differ by a factor of two. That is no
# flaw in the method. One event says very little, so what else we know must matter. The industry
# prior is worth more than ten years of records, and it more than halves the width of the interval.
# It deserves that weight only if this plant really is like the others.
#
# When the choice of prior changes your decision, say so, and show both answers.


# %% tags=["remove-cell"]
@page.demo
def _():
    assert yearly.mean()[9] > yearly.ppf(0.95)[7]
    printed = [[0.31, 0.036, 0.80], [0.163, 0.038, 0.36]]
    assert np.allclose(list(rows.values()), printed, rtol=0.02)


# %% [markdown]
# ## What we learnt
#
# - The likelihood says how well each possible rate explains the record, and the prior says how
#   plausible that rate was beforehand. Their product is the posterior.
# - The posterior gives an estimate and its uncertainty together, even when the count is zero.
# - With a Gamma prior and Poisson counts, the update is two additions, and the prior acts like some
#   extra years of records.
#
# The best source of a {term}`prior` is other units of the same kind. In [the next
# chapter](pumps.ipynb) we let the data supply it. The main terms are collected in [the
# glossary](../book/glossary.md), and later chapters link to it. For more practice with grids, read
# the chapter on Poisson processes in {cite:t}`downey2021`.
#
# ## Exercises

# %% [markdown]
# ```{exercise}
# :label: one-line-1
#
# The paper's line 8 is 149 miles long, and had 38 outages in fourteen years. With pencil and paper,
# find its posterior mean under our prior, with $a = 1.5$ and $b = 3$. Put it in `line_8_mean`. The
# paper gets 2.56. Why might ours be lower?
# ```
#
# ```{solution-start} one-line-1
# :class: dropdown
# ```

# %% tags=["solution"]
line_8_mean = (1.5 + 38) / (3 + 14)
print(f"{line_8_mean:.2f} outages per year")

# %% tags=["check", "remove-cell"]
page.answer("line_8_mean", 2.3235, hint="Add outages to a, and years to b.")

# %% [markdown]
# Our prior expects every line to be ordinary, so it pulls this one down from its conventional 2.71.
# The paper's prior knows that long lines trip more often, and pulls less.
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise}
# :label: one-line-2
#
# Start from the same prior. After how many whole years without an outage are you at least 95% sure
# that a line's rate is under 0.25? The method `cdf(x)` of a distribution gives the probability of
# lying below `x`. Put the number in `clean_years`.
# ```
#
# ```{solution-start} one-line-2
# :class: dropdown
# ```

# %% tags=["solution"]
clean_years = 0
while update(1.5, 3, 0, clean_years).cdf(0.25) < 0.95:
    clean_years += 1
print(clean_years, "years")

# %% tags=["check", "remove-cell"]
page.answer(
    "clean_years", 13, hint="Try 0, 1, 2... years until cdf passes 0.95."
)

# %% [markdown]
# It takes a long time to show that a line is good, since a good line gives so little to count.
#
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise}
# :label: one-line-3
#
# A colleague prefers a prior that is flat from 0 to 0.5 outages per year, and zero above. That is
# not a Gamma distribution, so use the grid. Find the posterior mean of line 29 after all fourteen
# years, and put it in `flat_mean`.
# ```
#
# ```{solution-start} one-line-3
# :class: dropdown
# ```

# %% tags=["solution"]
flat = stats.uniform(0, 0.5).pdf(rate)
weight = flat * stats.poisson.pmf(line_29.sum(), rate * 14)
flat_mean = np.average(rate, weights=weight)
print(f"{flat_mean:.2f} outages per year")

# %% tags=["check", "remove-cell"]
page.answer(
    "flat_mean",
    6 / 14 * stats.gamma.cdf(7, 7) / stats.gamma.cdf(7, 6),
    hint="The record is 5 outages in 14 years, and no rate above 0.5 counts.",
)

# %% [markdown]
# That is not far from our 0.38, although the two priors look quite different. Beware of the hard
# edge, though. This prior could never learn that line 8 trips more than twice a year, because zero
# times any likelihood is still zero.
#
# ```{solution-end}
# ```
