"""Independent fits, run through joblib so that the user can choose where."""

from collections.abc import Callable, Iterable

import pandas as pd
from joblib import Parallel, delayed

from outage_rates.support.progress import progress_bar


def run_all(task: Callable[..., pd.DataFrame], cases: Iterable[tuple], stage: str) -> pd.DataFrame:
    """The task's table for each case, stacked in order. Obeys ``joblib.parallel_config``."""
    cases, tables = list(cases), []
    with progress_bar() as report:
        for table in Parallel(return_as="generator")(delayed(task)(*case) for case in cases):
            tables.append(table)
            report(stage, len(tables) / len(cases))
    return pd.concat(tables, ignore_index=True)
