/* A libFuzzer target. The input is fed as it is, and then again as packets (a length byte, then kind, sequence,
 * time and payload) that are given a good CRC, so that mutations reach what lies behind the parser. */
#include <assert.h>
#include <math.h>

#include "device.h"
#include "protocol.h"

static lr_device device;

static void check_frame(const uint8_t *bytes, size_t count)
{
    lr_reader reader = {{0}, 0, false};
    lr_frame frame;
    for (size_t at = 0; at < count; at++)
        assert(lr_reader_push(&reader, bytes[at], &frame) == (at == count - 1));
}

static void read_sensors(lr_readings *readings) { *readings = (lr_readings){0.43f, 6e6f, 8e6f, 16e6f}; }

static void drive_valve(float command) { assert(fabsf(command) <= 1.0f && !device.controller.simulated); }

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const lr_hardware hardware = {"fuzz", check_frame, read_sensors, drive_valve};
    lr_device_start(&device, &hardware);
    lr_device_receive(&device, data, size, 0);
    for (size_t at = 0; at < size && data[at] < size - at; at += data[at] + 1u) {
        lr_writer writer = {{0, 0, LR_PROTOCOL_VERSION}, 3};
        for (size_t taken = 1; taken <= data[at] && taken < LR_HEADER_SIZE + LR_MAX_ANSWER; taken++)
            lr_put_u8(&writer, data[at + taken]);
        lr_writer_finish(&writer);
        lr_device_receive(&device, writer.bytes, writer.count, (uint32_t)at * 200u);
        assert(fabsf(device.controller.command) <= (device.controller.state == LR_STATE_ACTIVE ? 1.0f : 0.0f));
    }
    return 0;
}
