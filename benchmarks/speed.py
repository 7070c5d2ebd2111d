"""Every speed and memory target, in one run. Name some parts to run only those.

The baselines would take hours, so they are timed on a few points spread over the grid, in one subperiod, and
scaled to all. Before a ratio is printed, the sides must agree at those points.
"""

import argparse
import platform
import sys
from collections.abc import Callable

import _against
import _scaling
import numba
import numpy as np
import scipy
from _support import missed
from threadpoolctl import threadpool_info, threadpool_limits

import exactalpha as ea
from exactalpha.study.warming import warm_up

PARTS: dict[str, Callable[[], None]] = {
    "stable": lambda: _against.efficiency(ea.Stable(), 8, 60, 12, (20, 150)),
    "t": lambda: _against.efficiency(ea.StudentT(), 8, 60, 12, (8, None)),
    "mixture": lambda: _against.efficiency(ea.Mixture(), 8, 60, 12, (8, None)),
    "wide": lambda: _against.efficiency(ea.Stable(), 1, 60, 25, (12, None)),
    "long": lambda: _against.efficiency(ea.Stable(), 1, 480, 25, (20, None)),
    "diagnostics": _against.diagnostics,
    "cores": _scaling.cores_and_cache,
    "growth": _scaling.growth,
    "memory": _scaling.memory,
    "start": _scaling.start_up,
    "sign_flip": _scaling.sign_flip,
}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"of {', '.join(PARTS)}")
    parts = parser.parse_args().parts or list(PARTS)
    if unknown := set(parts) - set(PARTS):
        parser.error(f"no part named {', '.join(unknown)}")
    versions = f"NumPy {np.__version__}, SciPy {scipy.__version__}, Numba {numba.__version__}"
    print(f"{platform.machine()}, Python {platform.python_version()}, {versions}")
    # A BLAS held to older instructions, as by OPENBLAS_CORETYPE, would flatter every ratio.
    print(
        "BLAS kernels:",
        *{library.get("architecture", library["internal_api"]) for library in threadpool_info()},
    )
    warm_up()
    with threadpool_limits(1):
        for part in parts:
            PARTS[part]()
    print(f"\nMissed: {'; '.join(missed)}" if missed else "\nEvery target is met.")
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
