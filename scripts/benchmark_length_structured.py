"""CPU time and memory of the integrated length-structured model, and how they grow with years and classes.

    python scripts/benchmark_length_structured.py

The golden king crab rows need the archive under ASSESS_REFERENCE_DATA.
"""

import sys
import time
from pathlib import Path

import numpy as np

ROOT = Path(__file__).parent.parent
sys.path[:0] = [str(ROOT), str(ROOT / "tests" / "support")]

import golden_king_crab as crab  # noqa: E402
import simulated_crab as simulated  # noqa: E402
from reference import REFERENCE_DATA  # noqa: E402

from assess.estimators.inference.parameters import Controls  # noqa: E402
from assess.estimators.length_structured.data import LengthClasses  # noqa: E402
from assess.estimators.length_structured.integrated import integrated_assessment  # noqa: E402
from assess.estimators.length_structured.profiling import Profiler  # noqa: E402


def timed(function, *arguments):
    start = time.process_time()
    result = function(*arguments)
    return result, time.process_time() - start


def peak_memory():
    if sys.platform == "win32":
        return "not measured"
    import resource

    return f"{resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == 'darwin' else 1e3):.0f} MB"


def real_stock():
    assessment, seconds = timed(integrated_assessment, crab.stock(), crab.ASSUMPTIONS, Controls(fixed={"m": 0.22}))
    print(f"Golden king crab, fit with standard errors: {seconds:.1f} s, peak memory {peak_memory()}")
    profile, seconds = timed(lambda: Profiler(assessment.fit, "m").profile())
    print(f"Golden king crab, {len(profile.values)}-point profile of M with its interval: {seconds:.1f} s")


def scaling():
    """Twice the years doubles both the parameters and the cost of a gradient; twice the classes quadruples growth."""
    base = None
    for years, classes in ((40, 18), (80, 18), (40, 36)):
        grid = LengthClasses(np.linspace(50, 122, classes + 1))
        stocks = [simulated.stock(seed, years=years, classes=grid)[0] for seed in range(3)]
        fits = [timed(integrated_assessment, stock) for stock in stocks]
        assert all(assessment.fit.convergence.converged for assessment, _ in fits)
        seconds = np.mean([seconds for _, seconds in fits])
        base = base or seconds
        print(f"Simulated, {years} years and {classes} classes: {seconds:.2f} s, {seconds / base:.1f} times the first")


if __name__ == "__main__":
    if (REFERENCE_DATA / "archives" / "eag_crab").exists():
        real_stock()
    scaling()
