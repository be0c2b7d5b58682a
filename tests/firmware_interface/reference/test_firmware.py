"""The C firmware as users get it: written out, built for each target, fuzzed, and benched."""

import re
import subprocess

import numpy as np
import pytest

from linkrig.common.errors import InputError
from linkrig.firmware_interface.host.frame_link import open_link
from linkrig.firmware_interface.host.launching import launch
from linkrig.firmware_interface.host.ports import SerialPort
from linkrig.firmware_interface.wire import messages
from linkrig.firmware_interface.wire.messages import Kind
from linkrig.hil.bench.set_up import bench
from linkrig.hil.standalone.writing import write_firmware
from tests.firmware_interface.builds import link_harness, make, qemu_command, run
from tests.firmware_interface.chute_law import PARAMETERS
from tests.firmware_interface.hosts import EXPECTED, PULLED, SAFETY, commands
from tests.firmware_interface.pages import page
from tests.tools import require


def test_the_command_writes_the_sources_and_never_overwrites_a_change(linkrig, tmp_path):
    files = linkrig("firmware", "--out", "fw", "--json").json["files"]
    assert {"fw/Makefile", "fw/device.c", "fw/vectors.txt", "fw/ports/stm32f405/memory.ld"} <= set(files)
    assert len(write_firmware(tmp_path / "fw")) == len(files)
    (tmp_path / "fw/device.c").unlink()
    (tmp_path / "fw/safety.c").write_text("mine")
    ran = linkrig("firmware", "--out", "fw")
    assert (ran.status, (tmp_path / "fw/safety.c").read_text()) == (2, "mine")
    assert "safety.c: this file differs" in ran.stderr
    assert not (tmp_path / "fw/device.c").exists()


def test_a_file_in_the_folders_place_is_bad_input(tmp_path):
    (tmp_path / "fw").write_text("mine")
    with pytest.raises(InputError, match="choose another place"):
        write_firmware(tmp_path / "fw")


def test_clang_has_no_warning_either(tmp_path):
    write_firmware(tmp_path)
    make(tmp_path, "posix", f"CC={require('clang')}", "CFLAGS=-O0")
    assert (tmp_path / "build/posix/firmware").is_file()


def assert_fits_the_page(target, prefix, image):
    """Other compiler versions differ by a little."""
    text, data, bss = map(
        int, run(require(f"{prefix}size"), image, cwd=image.parent).splitlines()[1].split()[:3]
    )
    flash, ram = re.search(
        rf"^\| {target}[^|]*\|[^|]*\| (\d+) \| (\d+) \|", page("firmware"), re.MULTILINE
    ).groups()
    assert (text + data, data + bss) == pytest.approx((int(flash), int(ram)), rel=0.1)
    assert not re.search(r"malloc|sbrk", run(require(f"{prefix}nm"), image, cwd=image.parent))


def test_the_stm32_image_has_no_heap_and_the_size_on_the_page(stm32_image):
    assert_fits_the_page("`stm32f405`", "arm-none-eabi-", stm32_image)


def preprocess_stm32_port(sources, *settings):
    """With the clocks that the Makefile would give the compiler."""
    defines = re.findall(r"-D\w+=\d+", make(sources, "--just-print", "stm32f405", *settings))
    command = [require("gcc"), "-E", "-I.", *defines, "ports/stm32f405/main.c"]
    return subprocess.run(command, cwd=sources, capture_output=True, text=True)


@pytest.mark.parametrize(
    ("settings", "clock"),
    [("", 84_000_000), ("CORE_HZ=16000000", 16_000_000), ("PCLK2_HZ=42000000", 42_000_000)],
)
def test_the_stm32_divides_the_clock_of_its_uarts_bus(sources, settings, clock):
    done = preprocess_stm32_port(sources, *settings.split())
    assert done.returncode == 0 and f"(0x40011008u)) = (({clock} + 115200 / 2) / 115200);" in done.stdout


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ("CORE_HZ=16000000 BAUD=921600", "miss BAUD by over 2 %"),
        ("CORE_HZ=16000000 BAUD=2000000", "too high"),
        ("BAUD=1200", "too low"),
        ("BAUD=0", "too low"),
        ("PCLK2_HZ=168000000", "over 84 MHz"),
    ],
)
def test_the_stm32_refuses_a_baud_rate_that_it_cannot_make(sources, settings, cause):
    done = preprocess_stm32_port(sources, *settings.split())
    assert done.returncode != 0 and cause in done.stderr


@pytest.fixture(scope="module")
def avr_image(sources):
    require("avr-gcc")
    make(sources, "avr")
    make(sources, "atmega328p")
    return sources / "build/atmega328p/firmware.elf"


def test_the_avr_port_has_no_heap_and_the_size_on_the_page(avr_image):
    assert_fits_the_page("`atmega328p`", "avr-", avr_image)


def test_with_16_bit_int_it_gives_the_same_commands_while_the_counters_wrap(avr_image):
    machine = ["-M", "uno", "-display", "none", "-monitor", "none", "-serial", "pty", "-bios", avr_image]
    with (
        launch([require("qemu-system-avr"), *machine]) as name,
        open_link(SerialPort(name), patience=30) as link,
    ):
        link.sequence = 2**16 - 20
        assert commands(link, start=2**32 / 1e6 - 0.1) == pytest.approx(EXPECTED, abs=1e-4)


def session(mode, kind, payload):
    """An input for fuzz.c that gets as far as steering."""
    groups = SAFETY, PARAMETERS.trajectory, PARAMETERS.drive, PARAMETERS.gains
    requests = [
        (Kind.HELLO, messages.HELLO.pack(mode, 10_000)),
        *((Kind.WRITE, bytes([group]) + messages.pack_values(it)) for group, it in enumerate(groups)),
        *((kind, bytes([control]) + payload[1:]) for control in (0, 1, 1, 1, 2)),
        *((last, b"\0") for last in (Kind.READ, Kind.SILENCE, Kind.RESTART)),
    ]
    return b"".join(
        bytes([7 + len(body), kind, number, 0, 0, 40 * number % 256, 0, 0]) + body
        for number, (kind, body) in enumerate(requests)
    )


def test_fuzzing_under_sanitizers_finds_nothing(sources, tmp_path):
    sanitizers = "-fsanitize=fuzzer,address,undefined,implicit-conversion", "-fno-sanitize-recover=all"
    # Tracing each comparison of the CRC would take most of the time.
    fuzzer = link_harness(
        sources, "fuzz", "clang", "-g", "-O1", "-fno-sanitize-coverage=trace-cmp", *sanitizers
    )
    (tmp_path / "simulated").write_bytes(session(3, Kind.TICK, messages.TICK.pack(0, *PULLED)))
    (tmp_path / "real").write_bytes(
        session(0, Kind.DEMAND, messages.DEMAND.pack(0, 9, 0.43, 8.6, 20, 0, 6e4))
    )
    (tmp_path / "too-long").write_bytes(300 * b"\1" + b"\0")
    output = run(fuzzer, "-seed=1", "-runs=30000", "-max_len=1024", "-print_coverage=1", ".", cwd=tmp_path)
    assert "Done 30000 runs" in output
    assert {"lr_law_step", "drive_valve"} <= set(
        re.findall(r"^COVERED_FUNC: .*?/\d+ (\w+)", output, re.MULTILINE)
    )


def benched(command, scenarios):
    with launch(command) as port:
        result = bench(port=port, scenarios=scenarios, plant="compiled")
    assert (result.no_verdict, result.skipped) == (None, {})
    assert result.setup.uploaded == ("safety", "trajectory", "drive", "gains")
    return result


@pytest.fixture(
    scope="module",
    params=[
        pytest.param(("reversal", "hose-burst", "cable-pulled", "controller-reset"), id="some"),
        pytest.param(("motion", "faults"), id="fixed", marks=pytest.mark.slow),
    ],
)
def scenarios(request):
    return request.param


@pytest.fixture(scope="module")
def on_posix(posix_firmware, scenarios):
    return benched([posix_firmware, "--exit-with-stdin"], scenarios)


def test_the_posix_firmware_passes_the_scenarios(on_posix):
    assert on_posix.setup.firmware == "linkrig reference (C, POSIX)"
    assert [check for check in on_posix.checks if not check.passed] == []


@pytest.mark.timeout(1800)
def test_the_stm32_image_passes_them_over_its_uart_with_the_same_commands(stm32_image, on_posix, scenarios):
    result = benched(qemu_command(stm32_image), scenarios)
    assert result.setup.firmware == "linkrig reference (C, STM32F405)"
    for each in result.runs:
        assert np.array_equal(each.trace["command"], on_posix[each.scenario.name].trace["command"])
    assert [check for check in result.checks if not check.passed] == []
