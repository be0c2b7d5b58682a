import pytest

from linkrig.firmware_interface.reference.device import Device
from linkrig.hil.standalone.writing import write_firmware
from tests.firmware_interface.builds import CDevice, link_harness, make
from tests.firmware_interface.hosts import Example
from tests.tools import require


@pytest.fixture(scope="session")
def sources(tmp_path_factory):
    folder = tmp_path_factory.mktemp("firmware") / "with a space"
    write_firmware(folder)
    return folder


@pytest.fixture(scope="session")
def posix_firmware(sources):
    make(sources, "posix", f"CC={require('gcc')}")
    return sources / "build/posix/firmware"


@pytest.fixture(scope="session")
def stm32_image(sources):
    require("arm-none-eabi-gcc")
    make(sources, "stm32f405")
    return sources / "build/stm32f405/firmware.elf"


@pytest.fixture(scope="session")
def replay(sources):
    return link_harness(sources, "replay", "gcc", "-O2")


@pytest.fixture
def new_c_device(replay):
    made = []

    def new(hardware=None):
        made.append(CDevice(replay, hardware))
        return made[-1]

    yield new
    for device in made:
        device.close()


@pytest.fixture(params=["python", "c"])
def new_device(request):
    """Makes a controller in each language in turn, so that one test holds both to the same rule."""
    if request.param == "c":
        return request.getfixturevalue("new_c_device")
    return lambda hardware=None: Device(Example(hardware))
