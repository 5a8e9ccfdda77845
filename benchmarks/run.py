"""Measure everything on the performance page: `make benchmark`. Run it on an idle machine."""

import argparse
import os
import statistics
import sys
import tempfile
import time
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
from engines import ENGINES

import outage_rates
from outage_rates import synthetic, validation, weather
from outage_rates.diagnostics import diagnose
from outage_rates.synthetic.demo import demo_records

COMMAND = [sys.executable, "-m", "outage_rates"]


def measure(command, **environment):
    """Seconds, and the peak GB of the process and its children together."""
    with tempfile.TemporaryFile() as log:
        start, peak = time.perf_counter(), 0
        process = psutil.Popen(command, stdout=log, stderr=log, env=os.environ | environment)
        while True:
            with suppress(psutil.Error):
                family = [process, *process.children(recursive=True)]
                # Forked workers share pages, which Linux's proportional size counts once.
                # That is slow to read, so a lone process gives its plain size.
                sizes = [each.memory_full_info() for each in family if len(family) > 1]
                sizes = sizes or [process.memory_info()]
                peak = max(peak, sum(getattr(size, "pss", size.rss) for size in sizes))
            with suppress(psutil.TimeoutExpired):  # Looking costs time, so do it ever less often.
                status = process.wait(min(0.2 + (time.perf_counter() - start) / 10, 1))
                break
        if status:
            log.seek(0)
            raise RuntimeError(log.read().decode()[-2000:])
    return time.perf_counter() - start, peak / 1e9


def engines(records, folder):
    rows, reference = {}, None
    for name in ENGINES:
        out, caches = folder / f"{name}.npz", nothing_kept(folder / f"home-{name}")
        script = Path(__file__).with_name("engines.py")
        try:
            total, peak = measure([sys.executable, script, name, records, out], **caches)
        except RuntimeError as error:
            print(f"{name} could not run: {str(error).splitlines()[-1]}")
            continue
        saved = dict(np.load(out))
        seconds = float(saved.pop("seconds"))
        rows[name] = {"sampling s": seconds, "cold process s": total, "peak GB": peak}
        draws = np.concatenate([np.atleast_3d(each) for each in saved.values()], axis=2)
        reference = draws if reference is None else reference
        gap = np.abs(draws.mean((0, 1)) - reference.mean((0, 1))) / reference.std((0, 1))
        checks = diagnose(draws)
        ess = checks["ess_bulk"].min()
        rows[name] |= {"ESS": ess, "ESS/s": ess / seconds, "R-hat": checks["r_hat"].max()}
        rows[name]["largest gap in SDs"] = gap.max()
    return rows


def commands(records, folder):
    """The first run has an empty HOME and nothing compiled. The median is of the later ones."""
    cases = {
        "--help": ["--help"],
        "counts": ["counts", records],
        "fit": ["fit", records, "--out", folder / "fit"],
        "fit --model extended": ["fit", records, "--model", "extended", "--out", folder / "fit"],
    }
    rows = {}
    for number, (name, words) in enumerate(cases.items()):
        cold = nothing_kept(folder / f"home-{number}")
        first, *later = (measure([*COMMAND, *words], **cold)[0] for _ in range(4))
        rows[name] = {"first s": first, "median s": statistics.median(later)}
    return rows


def book(_, folder):
    cold, command = nothing_kept(folder / "home"), [*COMMAND, "book", "--out"]
    cases = {"First build": "one", "Rebuild, nothing changed": "one", "Once compiled": "two"}
    return {name: timed([*command, folder / out], **cold) for name, out in cases.items()}


def nothing_kept(home):
    home.mkdir()
    places = dict.fromkeys(["HOME", "NUMBA_CACHE_DIR", "XDG_CACHE_HOME"], str(home))
    return places | {"PYTENSOR_FLAGS": f"base_compiledir={home}"}


def timed(command, **environment):
    return dict(zip(["s", "peak GB"], measure(command, **environment), strict=True))


def scale(_, folder):
    rows = {}
    for size, models in [
        (550, ["paper", "extended"]),
        (5500, ["paper", "extended"]),
        (31_000, ["paper"]),
    ]:
        log, path = demo_records(size)[0], folder / "log.csv"
        log.to_csv(path, index=False)
        for model in models:
            whole, peak = measure(
                [*COMMAND, "fit", path, "--model", model, "--out", folder / "big"]
            )
            row = {"records": len(log), "command s": whole, "peak GB": peak}
            if size < 10_000:
                row |= timed_fit(outage_rates.load(path), model)
            else:
                row |= checks_of(outage_rates.open_fit(folder / "big"))
            rows[f"{size} lines, {model}"] = row
            print(size, model, row, file=sys.stderr, flush=True)
    return rows


def risk(records, folder):
    """The command on the six years beside the records, if they are there, and on simulated logs."""
    logs = six_year_logs(records, folder, [435, 4350])
    command = [*COMMAND, "risk", "--out", folder / "risk"]
    measure([*command, folder / "435.csv", "--draws", "20"])  # Compiles
    return {name: timed([*command, path]) for name, path in logs.items()}


def report(_, folder):
    command = [*COMMAND, "report", "--out", folder / "report"]
    measure([*command, "--years", "2013-2014", "--draws", "20"])  # Compiles
    logs = six_year_logs(folder / "none", folder, [5000])
    return {name: timed([*command, path]) for name, path in logs.items()}


def changing(records, folder):
    """The plain report against `counts`, and the report with weather and with treatments."""
    rows, cold = {}, nothing_kept(folder / "home")
    seattle = Path(records).parent / "weather" / "seatac_2018_2022.csv"
    for path in six_year_logs(records, folder, []).values():
        worst = outage_rates.load(path).yearly.iloc[:, :3].sum(axis=1).nlargest(10).index
        work = pd.DataFrame({"line": worst, "treated_on": "2019-01-01"})
        work.to_csv(folder / "lines.csv", index=False)
        plain = ["report", path, "--out", folder / "report"]
        weather, work = ["--weather", seattle], ["--lines", folder / "lines.csv"]
        cases = {"counts": ["counts", path], "report": plain, "with weather": plain + weather}
        cases |= {"with treatments": plain + work, "with both": plain + weather + work}
        for name, words in cases.items():
            first = (
                {"first s": measure([*COMMAND, *words], **cold)[0]} if name != "with both" else {}
            )
            rows[name] = first | timed([*COMMAND, *words], **cold)
    return rows


def storms(_, folder):
    """The model of weather alone, once compiled, at two sizes."""
    rows = {}
    for size in (435, 4350):
        log = six_year_logs(folder / "none", folder, [size]).popitem()[1]
        fit = outage_rates.fit(outage_rates.load(log), "extended")
        table = synthetic.demo_weather(size).query("date >= '2009-01-01'")
        if not rows:
            weather.fit_weather(fit, table, draws=20)  # Compiles
        start = time.perf_counter()
        study = weather.fit_weather(fit, table)
        rows[f"{size} lines"] = {
            "s": time.perf_counter() - start,
            "districts": len(study.districts),
            "converged": study.convergence.converged,
        }
    return rows


def six_year_logs(records, folder, sizes):
    logs = {path.name: path for path in Path(records).parent.glob("bpa_2016_2021*.csv")}
    for size in sizes:
        log, path = demo_records(size)[0], folder / f"{size}.csv"
        log[log["Out Datetime"].str[6:10] >= "2009"].to_csv(path, index=False)
        logs[f"{size} simulated lines, six years"] = path
    return logs


def awkward(*_):
    demo = outage_rates.load()
    wide, cluster = demo.lines.copy(), demo.lines.copy()
    wide.at[wide.index[0], "districts"] = tuple(f"D{number:02}" for number in range(1, 21))
    cluster.loc[cluster.index[:300], "length_miles"] = np.linspace(0.05, 0.5, 300)
    cluster["buses"] = [
        ("Hub", buses[1]) if i < 300 else buses for i, buses in enumerate(cluster["buses"])
    ]
    cases = {"A line in 20 districts": wide, "300 short lines on one bus": cluster}
    return {name: timed_fit(replace(demo, lines=lines), "paper") for name, lines in cases.items()}


def repeated(*_):
    from dask.distributed import Client
    from joblib import parallel_config

    grid = synthetic.fictional_grid(24, districts=3)

    def study():
        validation.calibrate(grid, repeats=4)  # Loads the compiled model
        start = time.perf_counter()
        return validation.calibrate(grid, repeats=200), time.perf_counter() - start

    alone, seconds = study()
    with Client(n_workers=2, threads_per_worker=1, dashboard_address=None), parallel_config("dask"):
        spread, dask_seconds = study()
    return {
        "200 small fits, one process": {"s": seconds},
        "on a local Dask cluster": {"s": dask_seconds, "same ranks": spread.equals(alone)},
    }


def timed_fit(counts, model):
    outage_rates.fit(counts.select_lines(counts.lines.index[:30]), model)  # Loads the model
    start = time.perf_counter()
    fit = outage_rates.fit(counts, model)
    return {"fit s": time.perf_counter() - start} | checks_of(fit)


def checks_of(fit):
    checks = fit.convergence
    ess = min(checks.ess_bulk, checks.ess_tail)
    return {
        "R-hat": checks.r_hat,
        "ESS": ess,
        "converged": checks.converged,
        "thin": fit.settings["thin"],
    }


PARTS = {
    part.__name__: part
    for part in (engines, commands, book, report, risk, changing, storms, scale, awkward, repeated)
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("records", help="the outage log for `engines` and `commands`")
    parser.add_argument("--only", choices=PARTS, nargs="+", default=list(PARTS))
    args = parser.parse_args()
    for name in args.only:
        with tempfile.TemporaryDirectory() as folder:
            rows = PARTS[name](args.records, Path(folder))
        table = pd.DataFrame.from_dict(rows, orient="index").round(3)
        print(f"\n{name}\n{table.to_string()}", flush=True)
