"""The user's own facts about lines, such as age or terrain: as features, and as rate ratios."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from outage_rates.counts import LINE_COLUMNS
from outage_rates.support.wording import amount, some


def columns(lines: pd.DataFrame) -> pd.DataFrame:
    """A centred column for each number and each level of a category. A gap counts as average.

    One unit of a coefficient is the change in log rate over two SDs of a number. Levels are
    scaled so that the difference between any two has the same prior.
    """
    found = {}
    for name, values in _varying(lines):
        if _is_number(values):
            found[f"covariate {name}"] = (values - values.mean()) / (2 * values.std())
            continue
        for level in sorted(values.dropna().unique()):
            member = (values == level).astype(float).where(values.notna())
            found[f"covariate {name}: {level}"] = (member - member.mean()) / np.sqrt(2)
    return pd.DataFrame(found, lines.index, dtype=float).fillna(0.0)


def rate_ratios(lines: pd.DataFrame, coefficients: pd.DataFrame) -> pd.DataFrame:
    """The median and 95% interval of each ratio, from draws with a column per feature."""
    rows = []
    for name, values in _varying(lines):
        feature = f"covariate {name}"
        if _is_number(values):
            step = 10.0 ** round(np.log10(values.std()))
            comparison = f"{step:,.10g} more"
            if values.nunique() == 2:
                step = values.max() - values.min()
                comparison = f"{values.max():,.10g} against {values.min():,.10g}"
            logs = {comparison: coefficients[feature] * step / (2 * values.std())}
        else:
            tally = values.value_counts().sort_index()
            usual = "no" if set(tally.index) == {"no", "yes"} else tally.idxmax()
            base = coefficients[f"{feature}: {usual}"]
            logs = {
                f"{level} against {usual}": (coefficients[f"{feature}: {level}"] - base) / 2**0.5
                for level in tally.index.drop(usual)
            }
        for comparison, draws in logs.items():
            rows.append((name, comparison, *np.exp(np.quantile(draws, [0.5, 0.025, 0.975]))))
    names = ["covariate", "comparison", "ratio", "lower", "upper"]
    return pd.DataFrame(rows, columns=names).set_index("covariate")


def notes(lines: pd.DataFrame) -> tuple[str, ...]:
    """What was left out or filled in."""
    return tuple(
        f"The covariate {name} does not vary, so it is left out of the model."
        if values.nunique() < 2
        else f"{name} is missing for {amount(values.isna().sum(), 'line')}, taken as average."
        for name, values in lines.drop(columns=LINE_COLUMNS).items()
        if values.isna().any() or values.nunique() < 2
    )


def ignored(lines: pd.DataFrame, by: str) -> tuple[str, ...]:
    """A note that a model makes no use of the covariates, if there are any."""
    if not (names := [name for name, _ in _varying(lines)]):
        return ()
    return (
        f"{by} ignores covariates, so {some(names, 20)} had no effect on these rates. "
        "The extended model uses them: give --model extended.",
    )


def _varying(lines: pd.DataFrame) -> Iterator[tuple[str, pd.Series]]:
    """Each covariate that differs between lines, as floats or as text."""
    for name, values in lines.drop(columns=LINE_COLUMNS).items():
        if values.nunique() > 1:
            yield str(name), values.astype(float if _is_number(values) else "str")


def _is_number(values: pd.Series) -> bool:
    return pd.api.types.is_numeric_dtype(values.infer_objects())
