"""What a real UART, Windows and macOS do to a port, simulated under the real code."""

import errno
import math
import subprocess
import sys

import pytest
import serial

from linkrig.firmware_interface.host import launching, ports
from linkrig.firmware_interface.host.ports import SerialPort
from linkrig.firmware_interface.reference.controller import ReferenceController
from linkrig.firmware_interface.reference.device import Device
from linkrig.hil.bench import timing
from tests.firmware_interface.hosts import peer
from tests.hil.bench.test_real_time import timed
from tests.hil.benches import failures
from tests.hil.virtual_time import VirtualLine


class Uart:
    """Sends at its baud rate, and loses the rest on closing. The driver cannot see the last 16 bytes."""

    is_open = True

    def __init__(self, line, baud):
        self.line, self.baud, self.written, self.sent = line, baud, 0, None

    def write(self, data):
        self.written += len(data)

    @property
    def out_waiting(self):
        return max(self.written - self.gone - 16, 0)

    @property
    def gone(self):
        return min(int(self.line.now * self.baud / 10), self.written)

    def reset_output_buffer(self):
        self.written = self.gone

    def close(self):
        self.sent = self.gone


def opened(monkeypatch, line, device, baud=115_200):
    monkeypatch.setattr(ports, "perf_counter", line.clock)
    monkeypatch.setattr(ports, "sleep", line.sleep)
    monkeypatch.setattr(serial, "serial_for_url", lambda *_, **__: device)
    return SerialPort("COM3", baud)


@pytest.mark.parametrize("baud", [9600, 115_200])
def test_the_last_frame_has_left_the_uart_before_the_port_closes(monkeypatch, baud):
    line = VirtualLine(monkeypatch)
    uart = Uart(line, baud)
    port = opened(monkeypatch, line, uart, baud)
    for _ in range(3):
        port.write(bytes(52))
    port.close()
    assert uart.sent == 3 * 52
    assert line.now < 4 * 52 * 10 / baud + 0.01


def test_a_blocked_uart_does_not_hold_up_closing(monkeypatch):
    line = VirtualLine(monkeypatch)
    uart = Uart(line, baud=0)
    port = opened(monkeypatch, line, uart)
    port.write(bytes(52))
    port.close()
    assert (uart.sent, uart.out_waiting) == (0, 0)
    assert line.now < 0.2


def at_windows_tick(time):
    return math.ceil(time / 0.0156) * 0.0156


class WindowsPort:
    """A COM port in front of a `VirtualLine`. It has no descriptor, and its timeouts end on a clock tick."""

    is_open, out_waiting, timeout, unread = True, 0, 0.0, b""

    def __init__(self, line):
        self.line, self.write, self.close = line, line.write, line.close

    @property
    def in_waiting(self):
        self.line.sleep(1e-4)
        self.unread += self.line.read(self.line.now)
        return len(self.unread)

    def read(self, size):
        self.unread = self.unread or self.line.read(at_windows_tick(self.line.now + self.timeout))
        data, self.unread = self.unread[:size], self.unread[size:]
        return data


@pytest.mark.parametrize(("delay", "failed"), [(0.002, []), (0.013, ["slew: late replies", "slew: backlog"])])
@pytest.mark.slow
def test_coarse_timers_do_not_make_a_slow_controller_look_like_a_late_bench(monkeypatch, delay, failed):
    line = VirtualLine(monkeypatch, Device(ReferenceController()), delay=lambda now: delay)
    monkeypatch.setattr(ports, "TIMER_STEP", 0.016)
    monkeypatch.setattr(timing, "sleep", lambda time: line.sleep(at_windows_tick(line.now + time) - line.now))
    result = timed(opened(monkeypatch, line, WindowsPort(line)), seconds=1.0)
    assert [name for name in failures(result) if "late" in name or "backlog" in name] == failed
    assert result.runs[0].timing.late_ticks == 0


def test_on_windows_a_launched_controller_is_out_of_reach_of_ctrl_c(monkeypatch):
    real, given = subprocess.Popen, {}

    def popen(command, creationflags, **options):
        given.update(options, creationflags=creationflags)
        return real(command, **options)

    monkeypatch.setattr(launching, "sys", type("Windows", (), {"platform": "win32"}))
    monkeypatch.setattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0x200, raising=False)
    monkeypatch.setattr(subprocess, "Popen", popen)
    with launching.launch([sys.executable, "-c", "print('socket://127.0.0.1:1')"]):
        assert given["creationflags"] == 0x200


def test_a_pseudo_terminal_takes_any_baud_rate_where_the_system_refuses_high_ones(monkeypatch):
    def as_on_macos(port, baud):
        raise OSError(errno.ENOTTY, "Inappropriate ioctl for device")

    monkeypatch.delattr("termios.B921600", raising=False)
    monkeypatch.setattr(serial.Serial, "BAUDRATE_CONSTANTS", {})
    monkeypatch.setattr(serial.Serial, "_set_special_baudrate", as_on_macos)
    with peer(lambda data: data) as name:
        with pytest.raises(OSError, match="ioctl"):
            serial.Serial(name, 921_600)
        port = SerialPort(name, 921_600)
        port.write(b"x")
        assert port.read(ports.perf_counter() + 30) == b"x"
        port.close()
