"""Running a rig's scenarios: against the reference controller in this process, or the user's own."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from linkrig.common.errors import InputError, unknown_name
from linkrig.common.extras import BENCH_PLANT
from linkrig.common.progress import Progress, silent
from linkrig.common.text_files import FilePath
from linkrig.firmware_interface.host.ports import LocalPort, Port
from linkrig.firmware_interface.reference.controller import ReferenceController
from linkrig.firmware_interface.wire.codec import Codec, FrameCodec
from linkrig.firmware_interface.wire.parameters import LAW_GROUPS
from linkrig.hil.bench.bench import Bench
from linkrig.hil.bench.clocks import CLOCKS
from linkrig.hil.bench.connecting import BenchOptions, connect
from linkrig.hil.bench.results import BenchResult, Watcher
from linkrig.hil.rig.rig import Selection
from linkrig.hil.rig.rig_file import RigSource, load_rig
from linkrig.sim.plants import PLANTS


def simulate(
    rig: RigSource = None,
    *,
    scenarios: Selection = "motion",
    plant: str | None = None,
    gains: FilePath | None = None,
    rate: float | str | None = None,
    seed: int = 0,
    out: FilePath | None = None,
    progress: Progress = silent,
) -> BenchResult:
    """Run scenarios with the reference controller in this process, by default on the compiled plant.

    With `out`, each scenario's log is written into its folder ``logs``.
    """
    loaded = load_rig(rig, gains=gains, rate=rate)
    chosen = loaded.select(scenarios)
    # The reference controller always takes targets, whatever the rig says of the user's own.
    own = replace(loaded, bench=loaded.bench.model_copy(update={"setpoint": None}))
    # A law that the protocol has no group for is put into the controller directly.
    direct = type(loaded.gains) not in LAW_GROUPS
    controller = ReferenceController(law=loaded.controller.law.code, gains=loaded.gains) if direct else None
    with open_bench(own, port=LocalPort(controller), codec=FrameCodec(), plant=plant, seed=seed) as session:
        return session.run(chosen, logs=_logs_in(out), progress=progress)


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
    out: FilePath | None = None,
    progress: Progress = silent,
    watch: Watcher | None = None,
) -> BenchResult:
    """Run scenarios against the controller on `port`: a device name, a pyserial URL, or a CAN bus.

    Without one, a rig with a ``[board]`` runs its `firmware` in the emulator, and any other starts the
    reference controller on a pseudo-terminal. `clock` is by default lockstep, and on CAN real time. `gains`,
    `rate`, `baud` and `codec` replace the rig's. A codec that the rig names is run only with `allow_code`.
    `seed` picks the gusts and the noise. With `out`, each scenario's log is written into its folder ``logs``.
    `watch` is shown the run as it goes.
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
        return session.run(scenarios, logs=_logs_in(out), progress=progress, watch=watch)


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
        yield connect(stack, given)


def require_seed(seed: int) -> None:
    if seed < 0:
        raise InputError(f"the seed {seed} is negative; give a whole number from 0 up")


def _logs_in(out: FilePath | None) -> Path | None:
    return None if out is None else Path(out, "logs")
