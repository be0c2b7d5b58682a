"""How long the catalogue takes to validate: each model's processor time, then all five on all cores."""

import subprocess
import sys
import tempfile
import time

from linkrig.common.workers import core_count
from linkrig.mechanisms.catalog import CATALOG
from linkrig.sim.validation import validate


def main() -> None:
    validate("twin-crank")  # Compiles the solver if that has not been done.
    for name in CATALOG:
        began = time.process_time()
        passed = validate(name).passed
        print(f"{name:<12}{time.process_time() - began:6.1f} s{'' if passed else '  FAILED'}")
    with tempfile.TemporaryDirectory() as out:
        began = time.perf_counter()
        subprocess.run(
            [sys.executable, "-m", "linkrig", "validate", "--out", out], check=True, capture_output=True
        )
        print(
            f"linkrig validate, with its report, on {core_count()} cores: {time.perf_counter() - began:.1f} s"
        )


if __name__ == "__main__":
    main()
