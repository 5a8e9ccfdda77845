"""The typical slips in every exercise, as a student would type them. Each must be refused.

They are worked out at the end of the chapter, so they may use its variables and the solutions'.
"""

SLIPS = {
    "one_line": {
        "line_8_mean": ["38 / 14", "39.5 / 14"],
        "clean_years": ["12", "16"],
        "flat_mean": ["6 / 14", "5 / 14"],
    },
    "pumps": {
        "pump_9": ["4 / 2.1", "1.59"],
        "ten_times": ["at_means"],
        "pump_9_flat": ["posterior_mean(4, 2.1)"],
    },
    "mcmc": {
        "moves": ["1", "density(0.3) / density(0.6)"],
        "ess_needed": ["150"],
        "lognormal_mean": ["6.5 / 17", "6 / 14"],
    },
    "demands": {
        "relay_mean": ["2 / 150", "2.5 / 152"],
        "tests_needed": ["190", "299"],
        "trust": ["[1, 0]", "hers / (hers + 9 * other)"],
    },
    "lifetimes": {
        "line_rate": ["2.5 / 5.5", "0.2"],
        "past_eight": ["1 / 6", "0.5"],
        "mixed_shape": ["1"],
        "overhaul_ratios": ["[1 / each for each in overhaul_ratios]"],
    },
    "exploration": {
        "by_hand": ["8 / 5"],
        "zeros_expected": ["np.exp(-overall)", "(rate == 0).mean()"],
        "with_momentary": ["1 / with_momentary"],
    },
    "scaling": {
        "deviation": ["41.4", "9"],
        "converted": ["0.18 * 1.2 / 0.8"],
        "doubling": ["np.exp(0.13)", "2**0.13"],
    },
    "kernels": {
        "correlations": ["np.exp([-1, -2])"],
        "lowest": ["0", "1"],
        "linked": ["2 * linked"],
    },
    "regression": {
        "typical": ["-0.87"],
        "new_m": ['slopes["m"]'],
        "skewness": ["0", "2"],
    },
    "model": {
        "quiet": ["[2 / 3.5, 2 / 5]"],
        "believable": ["1", "0.95"],
        "gamma_mean": ["0", "np.exp(gamma_mean)"],
    },
    "results": {
        "kappa_ends": ["[0.6 - 2.5, 0.6 + 2.5]"],
        "really_worst": ["1", "0.95 / 2"],
        "alpha_alone": ['fit.parameters["alpha"].mean()'],
    },
    "synthetic": {
        "lines_needed": ["19", "9.5"],
        "worst_held": ["seeming", "0.95"],
        "unfriendly": ["0.95"],
    },
    "extended": {
        "worth": ["10 / (1 + 3 / 2)"],
        "first_worse": ["1 - first_worse", "1"],
        "district_sd": ["its_sd"],
    },
    "backtest": {
        "log_score": ["-log_score", "np.exp(-log_score)"],
        "floor": ["0", "floor / 2"],
        "full_deviance": ['scores["deviance"].sum()'],
    },
    "calibration": {
        "alarms": ["0.05"],
        "lazy_share": ["0.95", "1"],
        "mean_rank": ["0.5"],
    },
    "forecasts": {
        "quiet_ratio": ["(1 + 2 / 3) ** -3"],
        "plan_for": [
            "demo_year.sum(axis=1).mean()",
            "demo_year.sum(axis=1).quantile(0.95)",
            "demo_year.quantile(0.9).sum()",
        ],
        "narrowing": ["1", "narrowing**2", "1 / narrowing"],
    },
    "attention": {
        "left_behind": ["0", "1.7"],
        "expected_hits": ["10", "6"],
        "best_profit": ["profit.sum()", "profit[profit > 1000].sum()"],
        "how_many": ["3"],
    },
    "causes": {
        "tree_share": ["0.25", "0.7 / 2.2"],
        "steeper": ["1 - steeper"],
        "after": ["1 / after"],
    },
    "trends": {
        "did_change": ["12 / 13", "0.6"],
        "ten_leaks": [
            "stats.binom.sf(10, 52, next_year).mean()",
            "stats.binom.sf(9, 52, next_year.mean())",
        ],
        "vague_factor": ["factor[1]", "halves[1].mean() / stretch(38, 14)"],
        "still_ageing": ["exact.sf(1)"],
    },
    "treatments": {
        "quiet_later": ["0", "3 * quiet_later"],
        "remains": ["1.4", "2 * 0.7**2"],
        "weak_power": ["power(so_far[-1], 0.25)"],
    },
    "decisions": {
        "one_gain": ["62_400", "37_600"],
        "gamble": ["300"],
        "unshared": ['sure(gain @ plans["Best mean"], 300)', "mean_gain.clip(min=0).sum()"],
    },
    "weather": {
        "adverse_rate": ["0.24", "30"],
        "bunching": ["400"],
        "any_ring": ["1 - (1 - p.mean()) ** 6", "p.mean()"],
        "blurred": ["1"],
    },
    "repairs": {
        "rare_share": ["0.01 * np.exp(8) / (0.01 * np.exp(8) + 0.99 * np.exp(4))"],
        "was_switching": ["both[0]", 'mean["p"].item()'],
        "seen_mean": ["1", "simulated[simulated > 1.5].mean()"],
    },
    "together": {
        "remaining": ["[0.5, 0.5]"],
        "coincidence": ["200 / 525_960"],
        "within_hour": ["(low + high) / 2"],
    },
    "systems": {
        "average_hours": ["22.2", "34 / 3", "10"],
        "cut_count": ["[9, 0]", "9"],
        "three_alike": ["1", "1 + 1 / 1.5"],
        "with_spare": ['lost.mean() - 0.75 * MINUTES * by_cut["T1 & T2"].mean()'],
    },
    "adequacy": {
        "island": ["1000 * 0.243 + 7760 * 0.027", "271"],
        "growth": ["1.1"],
        "complies": ["1"],
    },
    "reliability": {
        "radial": ["200"],
        "next_worst": ["20", "0"],
        "other_bus": ["next_worst"],
        "firm_factor": ['added["due to lines"].iloc[3] / added["due to lines"].iloc[0]'],
    },
    "evidence": {
        "more_years": ["32", "11"],
        "total_sd": ["np.sqrt(fit.rates.var().sum()) / total.mean()", "each"],
        "twice": ["0.5**0.5"],
    },
    "diagonalisation": {
        "variances": ["[3.2, 0.8]"],
        "extra": ["np.log(eigenvalues).sum() / 2"],
        "left_over": ["0", "np.abs(third).max()"],
    },
    "fast_form": {
        "entries": ["7", "3"],
        "seconds": ["[216_000, 3600, 60]"],
        "per_line": ["1", "np.sum(faster != 0)"],
    },
    "diagnostics": {
        "worth": ["2000"],
        "error": ["sticky.std() / np.sqrt(sticky.size)"],
        "spoilt_r_hat": ["1"],
    },
}
