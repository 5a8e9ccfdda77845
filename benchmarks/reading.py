"""Time `load` on simulated logs. `--large` adds two million rows."""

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
    with path.open("w") as stream:  # First, since a child inherits this process's peak
        stream.writelines("1234567," * 99 + "1234567\n" for _ in range(1_100_000))
    subprocess.run([sys.executable, "-c", PEAK, path], check=False)
    load(log(400))
    print(f"200,000 rows in a DataFrame: {seconds(log(200_000), 3):.2f} s")
    narrow = ["Out Datetime", "Name", "Line Type", "Outage Type"]
    cases = {
        "200,000 rows": lambda: log(200_000),
        "20,000 narrow rows": lambda: log(20_000)[narrow],
        "The same, with cells like headers": lambda: log(20_000, "Forced", "Line")[narrow],
        "2,000,000 rows": lambda: log(2_000_000),
    }
    for name, make in list(cases.items())[: None if "--large" in sys.argv else -1]:
        make().to_csv(path, index=False, date_format="%m/%d/%Y %H:%M")
        print(f"{name}: {seconds(path, 1 if '2,000,000' in name else 3):.2f} s")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
