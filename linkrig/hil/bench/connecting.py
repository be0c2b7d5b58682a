"""Chooses how to reach the controller, from the rig and the options, and builds a runner on that."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import ExitStack, nullcontext
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from linkrig.common.compiled import before_compiling
from linkrig.common.errors import InputError, NoVerdictError
from linkrig.common.extras import BENCH_PLANT
from linkrig.common.text_files import FilePath
from linkrig.common.toml_files import TomlFile
from linkrig.firmware_interface.board.emulator import Emulator
from linkrig.firmware_interface.board.image import Image, read_image
from linkrig.firmware_interface.board.section import BoardSection
from linkrig.firmware_interface.can_bus.bus import Bus
from linkrig.firmware_interface.can_bus.section import CanSection
from linkrig.firmware_interface.host.frame_link import FrameLink, open_link
from linkrig.firmware_interface.host.launching import launch_controller
from linkrig.firmware_interface.host.ports import (
    LocalPort,
    Port,
    SerialPort,
    is_pseudo_terminal,
    require_baud,
    wire_time,
)
from linkrig.firmware_interface.reference.controller import ReferenceController
from linkrig.firmware_interface.wire.codec import Codec, FrameCodec
from linkrig.firmware_interface.wire.fields import require_period
from linkrig.firmware_interface.wire.messages import Feature
from linkrig.firmware_interface.wire.parameters import LAW_GROUPS
from linkrig.firmware_interface.wire.user_codec import load_codec
from linkrig.hil.bench.board_connection import BoardConnection
from linkrig.hil.bench.board_readiness import why_not_ready
from linkrig.hil.bench.can_connection import CanConnection, CanMessages
from linkrig.hil.bench.connection import Connection
from linkrig.hil.bench.results import Setup
from linkrig.hil.bench.runner import Runner
from linkrig.hil.bench.serial_connection import SerialConnection
from linkrig.hil.bench.tick_loop import holding
from linkrig.hil.rig.rig import Rig
from linkrig.hil.rig.rig_file import LineSettings, RigSource, load_rig, read_line_settings
from linkrig.sim.hydraulics.nominal import NominalModel
from linkrig.sim.plants import Plant, make_plant

# These pass bytes as fast as they can, whatever their baud rate. Another host may bridge to a real line.
_UNPACED = ("socket://localhost:", "socket://127.", "socket://[::1]:", LocalPort.name)
_TAKES_GAINS = Feature.GAINS | Feature.PID | Feature.THREE_POINT


@dataclass(frozen=True, kw_only=True)
class BenchOptions:
    """The arguments of `bench` that say what to connect to what.

    With `in_process`, the controller is the reference, in this process. A `firmware` that is an `Image`
    has been read and found ready by another runner.
    """

    rig: RigSource
    port: str | Port | None = None
    clock: str | None = None
    plant: str | None = BENCH_PLANT
    gains: FilePath | None = None
    rate: float | str | None = None
    baud: int | None = None
    codec: Codec | str | None = None
    allow_code: bool = False
    firmware: FilePath | Image | None = None
    seed: int = 0
    in_process: bool = False

    def load_rig(self) -> Rig:
        return load_rig(self.rig, gains=self.gains, rate=self.rate)

    def refuse(self, way: str, **reasons: str) -> None:
        """Refuse options that mean nothing for this `way` to the controller, rather than ignore them."""
        for name, reason in reasons.items():
            if getattr(self, name) is not None:
                raise InputError(f"--{name} does not apply to {way}: {reason}")


def connect(stack: ExitStack, options: BenchOptions) -> Runner:
    """Whatever is opened is closed with `stack`."""
    if options.in_process:
        options = _with_reference(options)
    settings = read_line_settings(options.rig, options.rate)
    if settings.board and options.port is None:
        _refuse_unused_code(options, settings, "the emulated board", "name its port with --port")
        return _on_board(stack, options, settings.board, Path(settings.file).parent)
    options.refuse(
        "this bench", firmware="it is for the emulated board; give the rig a [board], and leave out --port"
    )
    if settings.can and options.codec is None:
        _refuse_unused_code(options, settings, "CAN", "name it with --codec")
        return _on_can(stack, options, settings.can)
    return _on_serial_line(stack, options, settings)


def options_for_copy(options: BenchOptions, runner: Runner) -> BenchOptions | None:
    """What gives another process a runner like this one, unless its controller is the only one there is."""
    if options.port is not None or options.codec is not None or runner.setup.clock != "lockstep":
        return None
    return replace(options, rig=runner.rig, gains=None, rate=None, firmware=runner.connection.image)


def _with_reference(options: BenchOptions) -> BenchOptions:
    rig = options.load_rig()
    # A law that the protocol has no group for is put into the controller directly.
    direct = type(rig.gains) not in LAW_GROUPS
    controller = ReferenceController(law=rig.controller.law.code, gains=rig.gains) if direct else None
    # The reference controller always takes targets, whatever the rig says of the user's own.
    own = replace(rig, bench=rig.bench.model_copy(update={"setpoint": None}))
    return replace(options, rig=own, gains=None, port=LocalPort(controller), codec=FrameCodec())


def _refuse_unused_code(options: BenchOptions, settings: LineSettings, way: str, remedy: str) -> None:
    """Whoever allows a codec to run expects it to be tested."""
    if options.allow_code and settings.codec.kind == "python":
        raise InputError(
            f"this rig's controller is on {way}, which does not use the codec {settings.codec.class_name}; "
            f"leave out --allow-code or, for a controller on a serial line, {remedy}",
            settings.file,
        )


def _on_board(stack: ExitStack, options: BenchOptions, board: BoardSection, folder: Path) -> Runner:
    options.refuse(
        "the emulated board",
        gains="build them into its firmware",
        baud="give it in the rig's [board.serial]",
        codec="describe the messages in the rig's [board.serial], or name a real board with --port",
    )
    if options.clock == "realtime":
        raise InputError("the emulated board runs on the simulation's clock already; leave out --clock")
    written = folder / board.firmware.replace("\\", "/")
    if options.firmware is None and not written.exists():
        raise InputError(
            f"there is no firmware {written}; build it or put it there, or name one with --firmware"
        )
    image = options.firmware
    if not isinstance(image, Image):
        image = read_image(Path(image or written).expanduser())
    emulator = stack.enter_context(Emulator())
    rig = options.load_rig()
    _require_sensors(rig, "board", board.fields())
    for number, message in enumerate(board.serial.messages if board.serial else ()):
        with TomlFile(rig.text, rig.file).blaming("board", "serial", "messages", number):
            require_period(message.period, 1 / rig.rate)
    plant = stack.enter_context(make_plant(rig.machine, options.plant))

    def booting_for(boot_time: float) -> BoardConnection:
        return BoardConnection(
            emulator, image, board.model_copy(update={"boot_time": boot_time}), rig, options.seed
        )

    if image is not options.firmware:
        at_rest = holding(NominalModel(rig.machine), plant.state)
        if cause := why_not_ready(rig, booting_for, at_rest):
            raise NoVerdictError(f"{rig.file}: {cause}")
    connection = booting_for(board.boot_time)
    name = f"{image.name} ({image.digest})"
    return _runner(
        options, rig, plant, connection, clock="lockstep", port="emulated ATmega328P", firmware=name
    )


def _on_can(stack: ExitStack, options: BenchOptions, can: CanSection) -> Runner:
    options.refuse("CAN", gains="build them into the firmware", baud="give bitrate in the rig's [can]")
    if options.clock == "lockstep":
        raise InputError("a controller on CAN runs free, so the bench keeps real time; leave out --clock")
    # The rig does not name the bus, so that a file alone never makes anything be sent on one.
    if not isinstance(options.port, str):
        raise InputError(
            "this rig's controller is on CAN; name the bus, as in --port slcan:/dev/ttyACM0, "
            "or use linkrig simulate for the reference controller"
        )
    rig = options.load_rig()
    _require_sensors(rig, "can", can.sent_fields)
    with TomlFile(rig.text, rig.file).blaming("can"):
        messages = CanMessages(can, rig)
    plant = stack.enter_context(make_plant(rig.machine, options.plant))
    bus = stack.enter_context(Bus(options.port, can.bitrate))
    connection = CanConnection(bus, messages, rig, plant, options.seed)
    return _runner(options, rig, plant, connection, clock="realtime", port=bus.name, firmware="unnamed (CAN)")


def _on_serial_line(stack: ExitStack, options: BenchOptions, settings: LineSettings) -> Runner:
    port, clock, rate = options.port, options.clock or "lockstep", settings.bench.rate
    codec, lockstep = _codec(options, settings), clock == "lockstep"
    # Lockstep waits for any line. With no line at all, a baud rate can only be meant for checking.
    paced = not lockstep or (port is None and options.baud is not None)
    baud = settings.bench.baud if options.baud is None else options.baud
    require_baud(codec.exchange_size if paced else 0, rate, baud)
    if port is None:
        port = stack.enter_context(launch_controller())
    line = SerialPort(port, baud) if isinstance(port, str) else port
    link = stack.enter_context(open_link(line, codec))
    greet = partial(link.connect, 1 / rate, lockstep=lockstep)
    # A dead line must show before the machine is built, which takes half a minute the first time. With no
    # handshake that means ticks with zeros for readings, so it is done only if the wait would be long.
    if isinstance(link, FrameLink):
        link.require_no_latched_fault(1 / rate)
        greet()
    with nullcontext() if isinstance(link, FrameLink) else before_compiling(greet):
        rig = options.load_rig()
        plant = stack.enter_context(make_plant(rig.machine, options.plant))
        at_rest = holding(NominalModel(rig.machine), plant.state)
    identity = greet(sample=at_rest)
    if options.gains is not None and not identity.features & _TAKES_GAINS:
        raise InputError(
            f"the controller, {identity.name}, takes no gains over the line; "
            "leave out the gains file, and build them into its firmware"
        )
    unpaced = line.name.startswith(_UNPACED) or is_pseudo_terminal(line.name)
    wire = wire_time(codec.exchange_size, baud) if unpaced else 0.0
    connection = SerialConnection(link, rig, lockstep=lockstep, seed=options.seed, wire=wire)
    return _runner(
        options,
        rig,
        plant,
        connection,
        clock=clock,
        port=line.name,
        firmware=identity.name,
        baud=None if isinstance(line, LocalPort) else baud,
        uploaded=connection.upload(rig.scenarios["slew"]),
    )


def _require_sensors(rig: Rig, table: str, fields: Iterable[str]) -> None:
    pressures = sorted(field for field in fields if field.startswith("pressure_"))
    if pressures and not rig.machine.sensors.has_pressure:
        problem = f"[{table}] gives the controller {pressures[0]}, and [sensors] has pressure = false"
        raise TomlFile(rig.text, rig.file).error(f"{problem}; take out one of the two", table)


def _codec(options: BenchOptions, settings: LineSettings) -> Codec:
    """Naming a codec is consent to run its code. A rig file cannot give that consent for its user."""
    if isinstance(options.codec, str):
        if options.port is None:
            raise InputError("--codec is for a controller of your own; name its port with --port")
        return load_codec(options.codec, Path())
    if options.codec is not None or options.port is None:
        return options.codec or FrameCodec()
    if settings.codec.kind != "python":
        return settings.codec.build()
    name = settings.codec.class_name
    if not options.allow_code:
        raise InputError(
            f"this rig's codec is the Python code {name}, which is run only if you say so; if you trust it, "
            "add --allow-code (in pytest --linkrig-allow-code, in Python allow_code=True)",
            settings.file,
        )
    return load_codec(name, Path(settings.file).parent)


def _runner(
    options: BenchOptions,
    rig: Rig,
    plant: Plant,
    connection: Connection,
    *,
    clock: str,
    port: str,
    firmware: str,
    baud: int | None = None,
    uploaded: tuple[str, ...] = (),
) -> Runner:
    setup = Setup(
        plant=plant.kind,
        clock=clock,
        rate=rig.rate,
        port=port,
        baud=baud,
        firmware=firmware,
        uploaded=uploaded,
        setpoint="target" if connection.capabilities.takes_targets else "trajectory",
        seed=options.seed,
    )
    return Runner(rig, plant, connection, setup)
