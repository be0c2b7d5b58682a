#include "standalone.h"

#include <math.h>
#include <string.h>

#include "linkrig_rig.h"

#ifndef LR_RIG_LAW_GROUP
#error "the reference firmware does not have this rig's control law; use linkrig_rig.h in firmware that does"
#endif

static void store(lr_controller *controller, uint8_t group, const float *values)
{
    uint8_t count;
    float *const place = lr_controller_group(controller, group, &count);
    memcpy(place, values, count * sizeof *values);
    lr_controller_stored(controller, group);
}

void lr_standalone_start(lr_standalone *self, const lr_hardware *hardware)
{
    lr_controller *const controller = &self->controller;
    lr_controller_power_up(controller, hardware);
    lr_controller_greet(controller, false, false, LR_RIG_TICK_US);
    store(controller, LR_GROUP_SAFETY, (const float[]){LR_RIG_SAFETY_VALUES});
    store(controller, LR_GROUP_TRAJECTORY, (const float[]){LR_RIG_TRAJECTORY_VALUES});
    store(controller, LR_GROUP_DRIVE, (const float[]){LR_RIG_DRIVE_VALUES});
    store(controller, LR_RIG_LAW_GROUP, (const float[]){LR_RIG_GAINS_VALUES});
    store(controller, LR_GROUP_CIRCUIT, (const float[]){LR_RIG_CIRCUIT_VALUES});
    self->last_speed = 0.0f;
}

void lr_standalone_tick(lr_standalone *self, uint32_t now, uint8_t control, float setpoint)
{
    lr_controller *const controller = &self->controller;
    lr_readings readings = {NAN, NAN, NAN, NAN};
    controller->hardware->read(&readings);
    const float stroke = LR_RIG_MEASURES_OUTPUT ? lr_rig_stroke_at(readings.stroke) : readings.stroke;

    /* A host computes the load for its ideal trajectory, and here the controller's own stands in. */
    const float speed = controller->state == LR_STATE_ACTIVE ? controller->law.path.speed : 0.0f;
    const float acceleration = speed == 0.0f ? 0.0f : (speed - self->last_speed) * (1e6f / LR_RIG_TICK_US);
    const lr_rig_model model = lr_rig_at(stroke, speed, acceleration);
    self->last_speed = speed;

    const lr_law_sample sample = {
        .setpoint = setpoint,
        .output = LR_RIG_MEASURES_OUTPUT ? readings.stroke : model.output,
        .stroke = stroke,
        .pressure_a = readings.pressure_a,
        .pressure_b = readings.pressure_b,
        .pressure_supply = readings.pressure_supply,
        .gear_ratio = model.gear_ratio,
        .load = model.load,
        .reduced_mass = model.reduced_mass,
    };
    lr_controller_tick(controller, (uint16_t)(controller->sequence + 1u), now, now, control, &sample);
}
