#include "device.h"

#include <math.h>
#include <string.h>

#include "protocol.h"

enum { LONGEST_NAME = 64 };

typedef char every_group_must_fit[3 + 4 * LR_CIRCUIT_COUNT <= LR_MAX_ANSWER ? 1 : -1];

static lr_writer *begin_answer(lr_device *device, uint8_t kind, const lr_frame *request)
{
    lr_writer_begin(&device->writer, kind, request->sequence, request->time);
    return &device->writer;
}

static void send_written(lr_device *device)
{
    lr_writer_finish(&device->writer);
    device->controller.hardware->send(device->writer.bytes, device->writer.count);
}

static void put_status(lr_writer *writer, const lr_controller *controller)
{
    lr_put_float(writer, controller->command);
    lr_put_float(writer, controller->reference);
    lr_put_u8(writer, controller->state);
    lr_put_u16(writer, controller->faults);
}

/* Each handler writes its answer and returns LR_OBEYED, or changes nothing and returns the reason. */

static uint8_t reply(lr_device *device, const lr_frame *request)
{
    put_status(begin_answer(device, LR_REPLY, request), &device->controller);
    return LR_OBEYED;
}

static uint8_t on_hello(lr_device *device, lr_frame *request)
{
    const lr_hardware *const hardware = device->controller.hardware;
    const uint8_t mode = lr_take_u8(request);
    const uint32_t period = lr_take_u32(request);
    if (request->too_short || period == 0 || period > (uint32_t)INT32_MAX)
        return LR_BAD_PAYLOAD;
    lr_controller_greet(&device->controller, mode & LR_MODE_SIMULATED, mode & LR_MODE_LOCKSTEP,
                        (int32_t)period);

    lr_writer *const writer = begin_answer(device, LR_IDENTITY, request);
    uint16_t features = LR_FEATURE_FIRST_GROUPS | LR_FEATURE_SILENCE | LR_FEATURE_RESTART;
    if (hardware->read)
        features |= LR_FEATURE_SENSORS;
    if (mode & LR_MODE_ALL_FEATURES)
        features |= LR_FEATURE_PID | LR_FEATURE_THREE_POINT | LR_FEATURE_CIRCUIT;
    const size_t whole = strlen(hardware->name);
    const uint8_t length = (uint8_t)(whole < LONGEST_NAME ? whole : LONGEST_NAME);
    lr_put_u16(writer, features);
    lr_put_u8(writer, length);
    for (uint8_t at = 0; at < length; at++)
        lr_put_u8(writer, (uint8_t)hardware->name[at]);
    return LR_OBEYED;
}

static void take_model(lr_frame *request, lr_law_sample *sample)
{
    sample->gear_ratio = lr_take_float(request);
    sample->load = lr_take_float(request);
    sample->reduced_mass = lr_take_float(request);
}

static uint8_t on_tick(lr_device *device, lr_frame *request, uint32_t now)
{
    lr_controller *const controller = &device->controller;
    const uint8_t control = lr_take_u8(request);
    lr_law_sample sample;
    sample.setpoint = lr_take_float(request);
    sample.output = lr_take_float(request);
    sample.stroke = lr_take_float(request);
    sample.pressure_a = lr_take_float(request);
    sample.pressure_b = lr_take_float(request);
    sample.pressure_supply = lr_take_float(request);
    take_model(request, &sample);
    if (request->too_short)
        return LR_BAD_PAYLOAD;
    if (controller->greeted) {
        if (!controller->simulated)
            return LR_NOT_NOW;
        lr_controller_tick(controller, request->sequence, request->time, now, control, &sample);
    }
    return reply(device, request);
}

static uint8_t on_silence(lr_device *device, const lr_frame *request)
{
    if (device->controller.lockstep)
        lr_controller_watch(&device->controller, request->time);
    return reply(device, request);
}

static uint8_t answer_values(lr_device *device, const lr_frame *request, uint8_t group)
{
    uint8_t count;
    const float *const values = lr_controller_group(&device->controller, group, &count);
    if (request->too_short || !values)
        return LR_BAD_PAYLOAD;
    if (!(device->controller.stored_groups >> group & 1))
        count = 0;
    lr_writer *const writer = begin_answer(device, LR_VALUES, request);
    lr_put_u8(writer, group);
    lr_put_u8(writer, device->controller.ready);
    lr_put_u8(writer, count);
    for (uint8_t at = 0; at < count; at++)
        lr_put_float(writer, values[at]);
    return LR_OBEYED;
}

static uint8_t on_write(lr_device *device, lr_frame *request)
{
    lr_controller *const controller = &device->controller;
    const uint8_t group = lr_take_u8(request);
    const uint8_t offered = lr_take_u8(request);
    uint8_t count;
    float *const values = lr_controller_group(controller, group, &count);
    if (!values || offered < count || request->left / 4 < offered)
        return LR_BAD_PAYLOAD;
    if (!controller->greeted || controller->state == LR_STATE_ACTIVE)
        return LR_NOT_NOW;
    for (uint8_t at = 0; at < count; at++)
        values[at] = lr_take_float(request);
    lr_controller_stored(controller, group);
    return answer_values(device, request, group);
}

static uint8_t on_restart(lr_device *device, const lr_frame *request)
{
    if (!device->controller.simulated)
        return LR_NOT_NOW;
    lr_controller_restart(&device->controller);
    return reply(device, request);
}

static uint8_t on_demand(lr_device *device, lr_frame *request, uint32_t now)
{
    lr_controller *const controller = &device->controller;
    const uint8_t control = lr_take_u8(request);
    lr_law_sample sample;
    sample.setpoint = lr_take_float(request);
    const float stroke_then = lr_take_float(request);
    const float output_then = lr_take_float(request);
    take_model(request, &sample);
    if (request->too_short)
        return LR_BAD_PAYLOAD;
    if (!controller->hardware->read || controller->simulated)
        return LR_NOT_NOW;

    lr_readings readings = {NAN, NAN, NAN, NAN};
    controller->hardware->read(&readings);
    /* The host worked out one output for one stroke, and the rod has moved on since. */
    if (device->measures_output) {
        sample.output = readings.stroke;
        readings.stroke = stroke_then + (sample.output - output_then) / sample.gear_ratio;
    } else {
        sample.output = output_then + sample.gear_ratio * (readings.stroke - stroke_then);
    }
    sample.stroke = readings.stroke;
    sample.pressure_a = readings.pressure_a;
    sample.pressure_b = readings.pressure_b;
    sample.pressure_supply = readings.pressure_supply;
    if (controller->greeted)
        lr_controller_tick(controller, request->sequence, request->time, now, control, &sample);

    lr_writer *const writer = begin_answer(device, LR_REPORT, request);
    put_status(writer, controller);
    lr_put_u32(writer, now);
    lr_put_float(writer, readings.stroke);
    lr_put_float(writer, readings.pressure_a);
    lr_put_float(writer, readings.pressure_b);
    lr_put_float(writer, readings.pressure_supply);
    return LR_OBEYED;
}

static uint8_t obey(lr_device *device, lr_frame *request, uint32_t now)
{
    if (request->version != LR_PROTOCOL_VERSION)
        return LR_OTHER_VERSION;
    switch (request->kind) {
    case LR_HELLO:
        return on_hello(device, request);
    case LR_TICK:
        return on_tick(device, request, now);
    case LR_SILENCE:
        return on_silence(device, request);
    case LR_WRITE:
        return on_write(device, request);
    case LR_READ:
        return answer_values(device, request, lr_take_u8(request));
    case LR_RESTART:
        return on_restart(device, request);
    case LR_DEMAND:
        return on_demand(device, request, now);
    default:
        return LR_UNKNOWN_MESSAGE;
    }
}

static void answer(lr_device *device, lr_frame *request, uint32_t now)
{
    const uint8_t reason = obey(device, request, now);
    if (reason != LR_OBEYED) {
        lr_writer *const writer = begin_answer(device, LR_REFUSAL, request);
        lr_put_u8(writer, reason);
        lr_put_u8(writer, request->kind);
    }
    send_written(device);
}

void lr_device_start(lr_device *device, const lr_hardware *hardware)
{
    memset(device, 0, sizeof *device);
    lr_controller_power_up(&device->controller, hardware);
}

void lr_device_receive(lr_device *device, const uint8_t *bytes, size_t count, uint32_t now)
{
    if (!device->controller.lockstep && lr_controller_watch(&device->controller, now)) {
        lr_writer_begin(&device->writer, LR_ALARM, 0, now);
        put_status(&device->writer, &device->controller);
        send_written(device);
    }
    for (size_t at = 0; at < count; at++) {
        lr_frame request;
        /* Answering an answer would keep a line that echoes busy for ever. */
        if (lr_reader_push(&device->reader, bytes[at], &request) && !(request.kind & LR_FROM_CONTROLLER))
            answer(device, &request, now);
    }
}
