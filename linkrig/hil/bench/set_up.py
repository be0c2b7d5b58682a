"""Running a rig's scenarios: against the reference controller in this process, or the user's own."""

from __future__ import annotations

from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from linkrig.common.errors import InputError, unknown_name
from linkrig.common.extras import BENCH_PLANT
from linkrig.common.progress import Progress, silent
from linkrig.common.text_files import FilePath
from linkrig.firmware_interface.host.ports import Port
from linkrig.firmware_interface.wire.codec import Codec
from linkrig.hil.bench.bench import Bench
from linkrig.hil.bench.clocks import CLOCKS
from linkrig.hil.bench.connecting import BenchOptions, connect, options_for_copy
from linkrig.hil.bench.results import BenchResult, Watcher
from linkrig.hil.rig.rig import Selection
from linkrig.hil.rig.rig_file import RigSource, load_rig
from linkrig.hil.scenarios.scenario import Scenario
from linkrig.sim.plants import PLANTS


def simulate(
    rig: RigSource = None,
    *,
    scenarios: Selection = "motion",
    plant: str | None = None,
    gains: FilePath | None = None,
    rate: float | str | None = None,
    seed: int = 0,
    runs: int | None = None,
    out: FilePath | None = None,
    executor: Executor | None = None,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> BenchResult:
    """Run scenarios with the reference controller in this process, by default on the compiled plant.

    The other arguments are as for `bench`.
    """
    loaded = load_rig(rig, gains=gains, rate=rate)
    # A wrong name should not wait for the plant to be built.
    scenarios = scenarios if isinstance(scenarios, str | Scenario) else list(scenarios)
    loaded.select_with_search(scenarios)
    with open_bench(loaded, in_process=True, plant=plant, seed=seed) as session:
        return session.run(
            scenarios,
            runs=runs,
            logs=_logs_in(out),
            executor=executor,
            scheduler=scheduler,
            progress=progress,
        )


def bench(
    rig: RigSource = None,
    *,
    port: str | Port | None = None,
    scenarios: Selection = "slew",
    clock: str | None = None,
    plant: str | None = BENCH_PLANT,
    gains: FilePath | None = None,
    rate: float | str | None = None,
    baud: int | None = None,
    codec: Codec | str | None = None,
    allow_code: bool = False,
    firmware: FilePath | None = None,
    seed: int = 0,
    runs: int | None = None,
    out: FilePath | None = None,
    executor: Executor | None = None,
    scheduler: str | None = None,
    progress: Progress = silent,
    watch: Watcher | None = None,
) -> BenchResult:
    """Run scenarios against the controller on `port`: a device name, a pyserial URL, or a CAN bus.

    Without one, a rig with a ``[board]`` runs its `firmware` in the emulator, and any other starts the
    reference controller on a pseudo-terminal. `clock` is by default lockstep, and on CAN real time. `gains`,
    `rate`, `baud` and `codec` replace the rig's. A codec that the rig names is run only with `allow_code`.

    `seed` picks the gusts, the noise and the generated runs of ``explore``, and `runs` is how many of those
    there are. With `out`, each scenario's log is written into its folder ``logs``. `watch` is shown the run
    as it goes.

    Long work with a controller that linkrig starts itself is spread over the cores, or over an `executor` or
    the cluster of a Dask `scheduler`. The results are the same with any.
    """
    progress("Connecting to the controller", 0.0)
    with open_bench(
        rig,
        port=port,
        clock=clock,
        plant=plant,
        gains=gains,
        rate=rate,
        baud=baud,
        codec=codec,
        allow_code=allow_code,
        firmware=firmware,
        seed=seed,
    ) as session:
        return session.run(
            scenarios,
            runs=runs,
            logs=_logs_in(out),
            executor=executor,
            scheduler=scheduler,
            progress=progress,
            watch=watch,
        )


@contextmanager
def open_bench(rig: RigSource = None, **options: Any) -> Iterator[Bench]:
    """Connect to a controller, and keep its port open for any number of runs. See `BenchOptions`."""
    given = BenchOptions(rig=rig, **options)
    if given.clock is not None and given.clock not in CLOCKS:
        raise InputError(unknown_name("clock", given.clock, CLOCKS))
    if given.plant is not None and given.plant not in PLANTS:
        raise InputError(unknown_name("plant", given.plant, PLANTS))
    require_seed(given.seed)
    with ExitStack() as stack:
        runner = connect(stack, given)
        yield Bench(runner, options_for_copy(given, runner))


def require_seed(seed: int) -> None:
    if seed < 0:
        raise InputError(f"the seed {seed} is negative; give a whole number from 0 up")


def _logs_in(out: FilePath | None) -> Path | None:
    return None if out is None else Path(out, "logs")
