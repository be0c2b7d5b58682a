"""Running a rig's scenarios: against the reference controller in this process, or a controller on a port."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, nullcontext
from dataclasses import replace
from functools import partial
from pathlib import Path

from linkrig.common.compiled import before_compiling
from linkrig.common.errors import InputError, unknown_name
from linkrig.common.progress import Progress, silent
from linkrig.common.text_files import FilePath
from linkrig.firmware_interface.host.frame_link import FrameLink, open_link
from linkrig.firmware_interface.host.launching import launch_controller
from linkrig.firmware_interface.host.ports import LocalPort, Port, SerialPort, require_baud, wire_time
from linkrig.firmware_interface.wire.codec import Codec, FrameCodec
from linkrig.firmware_interface.wire.messages import Feature
from linkrig.hil.bench.bench import Bench
from linkrig.hil.bench.clocks import CLOCKS
from linkrig.hil.bench.results import BenchResult, Setup, Watcher
from linkrig.hil.bench.serial_connection import SerialConnection
from linkrig.hil.bench.tick_loop import holding
from linkrig.hil.rig.rig import Selection
from linkrig.hil.rig.rig_file import RigSource, load_rig, read_line_settings
from linkrig.sim.hydraulics.nominal import NominalModel
from linkrig.sim.plants import PLANTS, make_plant

# These pass bytes as fast as they can, whatever their baud rate. Another host may bridge to a real line.
_UNPACED = (
    "/dev/pts/",
    "/dev/ttys",
    "socket://localhost:",
    "socket://127.",
    "socket://[::1]:",
    LocalPort.name,
)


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
    with open_bench(own, port=LocalPort(), codec=FrameCodec(), plant=plant, seed=seed) as session:
        return session.run(chosen, logs=_logs_in(out), progress=progress)


def bench(
    rig: RigSource = None,
    *,
    port: str | Port | None = None,
    scenarios: Selection = "slew",
    clock: str = "lockstep",
    plant: str | None = "pybullet",
    gains: FilePath | None = None,
    rate: float | str | None = None,
    baud: int | None = None,
    codec: Codec | None = None,
    seed: int = 0,
    out: FilePath | None = None,
    progress: Progress = silent,
    watch: Watcher | None = None,
) -> BenchResult:
    """Run scenarios against the controller on `port`, a device name or a pyserial URL.

    Without one, the reference controller is started as a process of its own on a pseudo-terminal. `gains`,
    `rate`, `baud` and `codec` replace the rig's, and `seed` picks the gusts and the noise. With `out`, each
    scenario's log is written into its folder ``logs``. `watch` is shown the run as it goes.
    """
    progress("Connecting to the controller", 0.0)
    with open_bench(
        rig, port=port, clock=clock, plant=plant, gains=gains, rate=rate, baud=baud, codec=codec, seed=seed
    ) as session:
        return session.run(scenarios, logs=_logs_in(out), progress=progress, watch=watch)


@contextmanager
def open_bench(
    rig: RigSource = None,
    *,
    port: str | Port | None = None,
    clock: str = "lockstep",
    plant: str | None = "pybullet",
    gains: FilePath | None = None,
    rate: float | str | None = None,
    baud: int | None = None,
    codec: Codec | None = None,
    seed: int = 0,
) -> Iterator[Bench]:
    """Connect to a controller, and keep its port open for any number of runs. The arguments are `bench`'s."""
    _require_choices(clock, plant, seed)
    written_codec, settings = read_line_settings(rig, rate)
    codec = codec or (FrameCodec() if port is None else written_codec.build())
    # Lockstep waits for any line. With no line at all, a baud rate can only be meant for checking.
    paced = clock == "realtime" or (port is None and baud is not None)
    baud = settings.baud if baud is None else baud
    require_baud(codec.exchange_size if paced else 0, settings.rate, baud)
    with ExitStack() as stack:
        if port is None:
            port = stack.enter_context(launch_controller())
        line = SerialPort(port, baud) if isinstance(port, str) else port
        link = stack.enter_context(open_link(line, codec))
        connect = partial(link.connect, 1 / settings.rate, lockstep=clock == "lockstep")
        # A dead line must show before the machine is built, which takes half a minute the first time. With no
        # handshake that means ticks with zeros for readings, so it is done only if the wait would be long.
        if isinstance(link, FrameLink):
            connect()
        with nullcontext() if isinstance(link, FrameLink) else before_compiling(connect):
            loaded = load_rig(rig, gains=gains, rate=rate)
            machine = stack.enter_context(make_plant(loaded.machine, plant))
            at_rest = holding(NominalModel(loaded.machine), machine.state)
        identity = connect(sample=at_rest)
        if gains is not None and not identity.features & (Feature.GAINS | Feature.PID | Feature.THREE_POINT):
            raise InputError(
                f"the controller, {identity.name}, takes no gains over the line; "
                "leave out the gains file, and build them into its firmware"
            )
        wire = wire_time(codec.exchange_size, baud) if _is_unpaced(line.name) else 0.0
        connection = SerialConnection(link, loaded, lockstep=clock == "lockstep", seed=seed, wire=wire)
        setup = Setup(
            plant=machine.kind,
            clock=clock,
            rate=loaded.rate,
            port=line.name,
            baud=None if isinstance(line, LocalPort) else baud,
            firmware=identity.name,
            uploaded=link.configure(loaded.parameters(loaded.scenarios["slew"]), loaded.safety),
            setpoint="target" if connection.capabilities.takes_targets else "trajectory",
            seed=seed,
        )
        yield Bench(loaded, machine, connection, setup)


def _require_choices(clock: str, plant: str | None, seed: int) -> None:
    if clock not in CLOCKS:
        raise InputError(unknown_name("clock", clock, CLOCKS))
    if plant is not None and plant not in PLANTS:
        raise InputError(unknown_name("plant", plant, PLANTS))
    require_seed(seed)


def require_seed(seed: int) -> None:
    if seed < 0:
        raise InputError(f"the seed {seed} is negative; give a whole number from 0 up")


def _is_unpaced(port: str) -> bool:
    return port.startswith(_UNPACED) or os.path.realpath(port).startswith(_UNPACED)


def _logs_in(out: FilePath | None) -> Path | None:
    return None if out is None else Path(out, "logs")
