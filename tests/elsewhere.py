"""A pytest plugin that imitates another machine, by `--seed` and `--processor`.

It must load before NumPy does, so it imports nothing of ours at the top.
"""

import argparse
import os
import sys

# These take features away. No test should need a processor's last bits, or one seed's luck.
_AVX512 = "X86_V4 AVX512_ICL AVX512_SPR"
PROCESSORS = {
    "avx2": {
        "NPY_DISABLE_CPU_FEATURES": _AVX512,
        "NUMBA_CPU_NAME": "haswell",
        "NUMBA_CPU_FEATURES": "",
        "OPENBLAS_CORETYPE": "Haswell",
    },
    "sse": {
        "NPY_DISABLE_CPU_FEATURES": f"X86_V3 {_AVX512}",
        "NUMBA_CPU_NAME": "generic",
        "OPENBLAS_CORETYPE": "Nehalem",
    },
}
# The demo and the fictional grids are data, which are the same on every machine.
_FIXED = ("outage_rates.synthetic.demo", "outage_rates.synthetic.grid")


def pytest_addoption(parser):
    add = parser.getgroup("another machine").addoption
    add("--seed", type=int, default=0, help="give every random stream other numbers, unless 0")
    add("--processor", choices=list(PROCESSORS), help="imitate an older x86 processor")

    # Another plugin imports NumPy before pytest has parsed its options, so we look ahead.
    early = argparse.ArgumentParser(add_help=False, allow_abbrev=False)
    early.add_argument("--processor")
    if settings := PROCESSORS.get(early.parse_known_args()[0].processor):
        assert "numpy" not in sys.modules
        os.environ.update(settings)


def pytest_configure(config):
    if config.option.seed:
        _reseed(config.option.seed)


def _reseed(salt):
    """Mix the salt into each seed that the package or a test gives NumPy, in this process."""
    import numpy as np

    usual = np.random.default_rng

    def default_rng(seed=None):
        caller = sys._getframe(1).f_globals
        ours = caller["__name__"].startswith(("outage_rates", "tests", "helpers"))
        if ours and caller["__name__"] not in _FIXED and seed is not None:
            seed = [salt, *usual(seed).integers(2**32, size=4)]
        return usual(seed)

    np.random.default_rng = default_rng
