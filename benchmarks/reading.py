"""Time `load` on simulated logs. Run it with another checkout on PYTHONPATH to compare."""

import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from outage_rates import load

PEAK = """
import resource, sys, outage_rates
try:
    outage_rates.load(sys.argv[1])
except outage_rates.InputError as error:
    print(error, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1000, "MB at the peak")
"""


def log(rows, automatic="Auto", whole="L"):
    """Ten years in BPA's layout, with a line for every forty rows."""
    rng, lines = np.random.default_rng(0), rows // 40
    line = rng.integers(lines, size=rows)
    start = pd.Timestamp("2011-01-01") + pd.to_timedelta(rng.integers(5_259_000, size=rows), "min")
    minutes = rng.lognormal(3, 2, rows).astype(int)
    return pd.DataFrame(
        {
            "Out Datetime": start,
            "In Datetime": start + pd.to_timedelta(minutes, "min"),
            "Name": [f"Sub{n // 2}x-Sub{n // 2 + 1 + n % 2}x No 1 230kV line" for n in line],
            "Voltage (kV)": 230,
            "Line Type": whole,
            "Length (miles)": rng.lognormal(3, 1, lines).round(2)[line],
            "Duration (minutes)": minutes,
            "Outage Type": np.where(rng.random(rows) < 0.6, automatic, "Plan"),
            "Cause": rng.choice(["Lightning", "Wind", "Tree", "Unknown"], rows),
            "District": [f"D{n % 13}" for n in line],
            "Outage ID": np.arange(rows),
        }
    )


def seconds(data, repeats):
    """The median CPU time."""
    times = []
    for _ in range(repeats):
        start = time.process_time()
        load(data)
        times.append(time.process_time() - start)
    return statistics.median(times)


def main(folder):
    path = folder / "log.csv"
    load(log(400))
    print(f"200,000 rows in a DataFrame: {seconds(log(200_000), 3):.2f} s")
    cases = [(10_000,), (10_000, "Forced", "Line"), (200_000,), (200_000, "Forced", "Line")]
    for rows, *words in [*cases, (2_000_000,)]:
        log(rows, *words).to_csv(path, index=False, date_format="%m/%d/%Y %H:%M")
        print(f"{rows:,} rows {words or ''}: {seconds(path, 3 if rows < 10**6 else 1):.2f} s")
    with path.open("w") as stream:
        stream.writelines("1234567," * 99 + "1234567\n" for _ in range(1_100_000))
    subprocess.run([sys.executable, "-c", PEAK, path], check=False)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
