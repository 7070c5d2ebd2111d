"""The vectorized elementary functions, and the kernels on processors with narrow registers."""

import os
import platform
import subprocess
import sys

import mpmath
import numpy as np
import pytest
from numba import njit

import support
from exactalpha.families.stable import RightSkewed
from exactalpha.vectors import elementary
from exactalpha.vectors.lanes import LANES, load, store
from serving import ROOT

EPSILON = np.finfo(float).eps
UNIFORM = np.random.default_rng(1).random(800)
NEAR_ZERO = 10.0 ** np.linspace(-16, -1, 200)


@pytest.mark.parametrize(
    ("name", "exact", "arguments"),
    [
        (
            "sine",
            mpmath.sin,
            [2 * np.pi * UNIFORM, NEAR_ZERO, np.pi - NEAR_ZERO, np.pi + NEAR_ZERO, 2 * np.pi - NEAR_ZERO],
        ),
        ("log", mpmath.log, [10 ** (600 * UNIFORM - 300), 2 * UNIFORM, 1 - NEAR_ZERO, 1 + NEAR_ZERO]),
        ("exp", mpmath.exp, [1400 * UNIFORM - 700, 2 * UNIFORM - 1, NEAR_ZERO]),
    ],
)
def test_each_function_is_right_to_a_few_units_in_the_last_place(name, exact, arguments):
    function = getattr(elementary, name)

    @njit
    def apply(values):
        for j in range(values.shape[1]):
            store(values, 0, j, function(load(values, 0, j)))

    values = np.concatenate(arguments)
    with mpmath.workdps(40):
        expected = [float(exact(value)) for value in values]
    apply(values.reshape(1, -1, LANES))
    np.testing.assert_allclose(values, expected, rtol=4 * EPSILON)


@pytest.mark.parametrize("alpha", [0.5, 0.99, 1.1, 1.7, 2.0])
def test_stable_draws_equal_the_formula_in_numpy(alpha):
    source = support.stream(70, 3).source("a")
    angle, exponential = np.pi * source.uniform(3, 70), -np.log(source.uniform(3, 70))
    tail = (np.sin(abs(1 - alpha) * angle) / exponential) ** ((1 - alpha) / alpha)
    size = (abs(np.cos(np.pi * alpha / 2)) * np.sin(angle)) ** (-1 / alpha)
    found = RightSkewed(support.stream(70, 3).source("a"), (3, 70)).at(alpha)
    # The exponent is up to about 30, and its rounding error is the result's relative one.
    np.testing.assert_allclose(
        found, np.sign(1 - alpha) * size * np.sin(alpha * angle) * tail, rtol=120 * EPSILON
    )


@pytest.mark.long
@pytest.mark.skipif(platform.machine() != "x86_64", reason="it compiles for an older x86 processor")
def test_the_narrow_tiles_pass_the_same_tests(tmp_path):
    narrow = {
        "NUMBA_CPU_NAME": "haswell",
        "NUMBA_CPU_FEATURES": "+avx2,+fma",
        "NUMBA_CACHE_DIR": str(tmp_path),
    }
    modules = ["statistics/test_statistics", "montecarlo/test_reproducibility", "procedures/test_diagnostics"]
    files = [__file__, *((ROOT / f"tests/{name}.py").resolve(strict=True) for name in modules)]
    subprocess.run([sys.executable, "-m", "pytest", "-q", "-n0", *files], env=os.environ | narrow, check=True)
