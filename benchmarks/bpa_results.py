"""Regenerate the book's figures and tables of BPA's records: `make results`.

Only figures and summary numbers are written, never a row or a line's name.
"""

import argparse
from pathlib import Path
from tempfile import TemporaryDirectory

import bpa_figures
import bpa_risk
import bpa_tables
import pge
import plans
import quiet_lines
import storms
import treatments
from bpa_store import Records

import outage_rates
from outage_rates import plots

PARTS = {
    part.__name__.replace("_", "-"): part
    for module in (bpa_figures, bpa_tables, bpa_risk, treatments, storms, pge, quiet_lines, plans)
    for part in module.PARTS
}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "folder", type=Path, help="with BPA's three files, and the others in other/"
    )
    parser.add_argument(
        "--only",
        nargs="+",
        choices=PARTS,
        default=PARTS,
        metavar="PART",
        help=f"regenerate only some of: {', '.join(PARTS)}",
    )
    parser.add_argument("--cache", type=Path, help="a folder that keeps the fits between runs")
    arguments = parser.parse_args()
    plots.use_style()
    with TemporaryDirectory() as temporary:
        records = Records(
            outage_rates.load(arguments.folder / "bpa_1999_lines.csv"),
            outage_rates.load(arguments.folder / "bpa_2016_2021_automatic.csv"),
            arguments.cache or Path(temporary),
            arguments.folder,
        )
        for name in arguments.only:
            print(f"Making {name}", flush=True)
            PARTS[name](records)


if __name__ == "__main__":
    main()
