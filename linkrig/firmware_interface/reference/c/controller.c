#include "controller.h"

#include <math.h>
#include <string.h>

#include "protocol.h"

#define LIMIT(name) (controller->limits[LR_SAFETY_##name])
#define GAINS (controller->parameters + LR_LAW_POSITION)
#define BIT(group) (1u << LR_GROUP_##group)
#define LAW_GROUPS (BIT(GAINS) | BIT(PID) | BIT(THREE_POINT))
#define ALWAYS_NEEDED (BIT(SAFETY) | BIT(TRAJECTORY) | BIT(DRIVE))

enum { GAIN_PLACES = LR_LAW_RATE - LR_LAW_POSITION };

typedef char every_law_must_fit[(int)LR_PID_COUNT <= GAIN_PLACES && (int)LR_THREE_POINT_COUNT <= GAIN_PLACES ? 1 : -1];

/* Zero if later is not ahead of earlier, the short way round the clock. */
static int32_t elapsed_between(uint32_t later, uint32_t earlier)
{
    const uint32_t ahead = later - earlier;
    return ahead <= (uint32_t)INT32_MAX ? (int32_t)ahead : 0;
}

static bool is_newer(uint16_t sequence, uint16_t last)
{
    const uint16_t ahead = (uint16_t)(sequence - last);
    return ahead != 0 && ahead < 0x8000u;
}

/* The only way to the real valve. */
static void set_valve(lr_controller *controller, float command)
{
    controller->command = command;
    if (controller->hardware->drive && controller->greeted && !controller->simulated)
        controller->hardware->drive(command);
}

/* Centre the valve and leave the active state. */
static void disable(lr_controller *controller)
{
    set_valve(controller, 0.0f);
    if (controller->faults)
        controller->state = LR_STATE_FAULT;
    else
        controller->state = controller->ready ? LR_STATE_DISABLED : LR_STATE_INIT;
}

/* Latch the faults, and say if there were any. */
static bool trip(lr_controller *controller, uint16_t faults)
{
    if (faults) {
        controller->faults |= faults;
        disable(controller);
    }
    return faults != 0;
}

/* Past a soft limit the valve opens only the way back. */
static float limit_command(const lr_controller *controller, float command, float stroke)
{
    const bool outward = command > 0.0f ? stroke > LIMIT(STROKE_MAX) : stroke < LIMIT(STROKE_MIN);
    return outward ? 0.0f : command;
}

static void start_law(lr_controller *controller, const lr_law_sample *sample)
{
    if (controller->law_group == LR_GROUP_PID)
        lr_pid_start(GAINS, &controller->pid, &controller->law.path, sample);
    else if (controller->law_group == LR_GROUP_THREE_POINT)
        lr_three_point_start(GAINS, &controller->three_point, &controller->law.path, sample);
    else
        lr_law_start(controller->parameters, &controller->law, sample);
}

/* The chosen law's command for the next tick, after the lost seconds of ticks that never came. */
static float steer(lr_controller *controller, const lr_law_sample *sample, float lost, float tick)
{
    const float *const parameters = controller->parameters;
    if (controller->law_group == LR_GROUP_GAINS) {
        if (lost > 0.0f)
            lr_law_skip(parameters, &controller->law, lost);
        return lr_law_step(parameters, &controller->law, sample, tick);
    }
    lr_trajectory *const path = &controller->law.path;
    if (lost > 0.0f)
        lr_trajectory_advance(path, parameters[LR_LAW_RATE], parameters[LR_LAW_ACCELERATION], path->setpoint, lost);
    lr_trajectory_advance(path, parameters[LR_LAW_RATE], parameters[LR_LAW_ACCELERATION], sample->setpoint, tick);
    if (controller->law_group == LR_GROUP_PID)
        return lr_pid_step(GAINS, &controller->pid, path, sample, tick);
    lr_three_point_wait(&controller->three_point, lost);
    return lr_three_point_step(GAINS, &controller->three_point, path, sample, tick);
}

static void run(lr_controller *controller, const lr_law_sample *sample, int32_t elapsed)
{
    if (trip(controller, lr_range_faults(controller->limits, controller->circuit, sample))
        || trip(controller, lr_monitor_check(&controller->monitor, sample, controller->command, elapsed)))
        return;
    lr_law_sample limited = *sample;
    limited.setpoint = fminf(fmaxf(sample->setpoint, LIMIT(OUTPUT_MIN)), LIMIT(OUTPUT_MAX));
    const int32_t tick = elapsed < controller->period ? elapsed : controller->period;
    const float lost = elapsed > tick ? (float)(elapsed - tick) / 1e6f : 0.0f;
    const float command = steer(controller, &limited, lost, (float)tick / 1e6f);
    if (trip(controller, fabsf(command) <= 1.0f ? 0 : LR_FAULT_BAD_DEMAND))
        return;
    controller->reference = controller->law.path.reference;
    set_valve(controller, limit_command(controller, command, sample->stroke));
}

static void enable(lr_controller *controller, const lr_law_sample *sample)
{
    if (trip(controller, lr_range_faults(controller->limits, controller->circuit, sample)))
        return;
    controller->state = LR_STATE_ACTIVE;
    lr_monitor_start(&controller->monitor, controller->limits, controller->parameters, controller->circuit, sample);
    start_law(controller, sample);
    run(controller, sample, controller->period);
}

void lr_controller_power_up(lr_controller *controller, const lr_hardware *hardware)
{
    memset(controller, 0, sizeof *controller);
    controller->hardware = hardware;
}

void lr_controller_restart(lr_controller *controller)
{
    const uint16_t real_faults = controller->real_faults;
    lr_controller_power_up(controller, controller->hardware);
    controller->real_faults = real_faults;
}

void lr_controller_greet(lr_controller *controller, bool simulated, bool lockstep, int32_t period)
{
    set_valve(controller, 0.0f);
    if (controller->greeted && !controller->simulated)
        controller->real_faults = controller->faults;
    controller->faults = simulated ? 0 : controller->real_faults;
    controller->greeted = true;
    controller->simulated = simulated;
    controller->lockstep = simulated && lockstep;
    controller->period = period;
    controller->ticked = false;
    /* A real rig moves only after this host has been seen with enable clear. */
    controller->control = simulated ? 0 : LR_CONTROL_ENABLE | LR_CONTROL_RESET;
    disable(controller);
}

float *lr_controller_group(lr_controller *controller, uint8_t group, uint8_t *count)
{
    switch (group) {
    case LR_GROUP_SAFETY:
        *count = LR_SAFETY_COUNT;
        return controller->limits;
    case LR_GROUP_TRAJECTORY:
        *count = LR_LAW_PARAMETER_COUNT - LR_LAW_RATE;
        return controller->parameters + LR_LAW_RATE;
    case LR_GROUP_DRIVE:
        *count = LR_LAW_POSITION;
        return controller->parameters;
    case LR_GROUP_GAINS:
        *count = GAIN_PLACES;
        return GAINS;
    case LR_GROUP_PID:
        *count = LR_PID_COUNT;
        return GAINS;
    case LR_GROUP_THREE_POINT:
        *count = LR_THREE_POINT_COUNT;
        return GAINS;
    case LR_GROUP_CIRCUIT:
        *count = LR_CIRCUIT_COUNT;
        return controller->circuit;
    default:
        *count = 0;
        return NULL;
    }
}

static bool can_run_its_law(const lr_controller *controller)
{
    switch (controller->law_group) {
    case LR_GROUP_GAINS:
        return controller->circuit[LR_CIRCUIT_PRESSURE_SENSORS] != 0.0f
            && lr_law_accepts(controller->parameters, LR_LAW_POSITION, LR_LAW_RATE);
    case LR_GROUP_PID:
        return lr_pid_accepts(GAINS);
    case LR_GROUP_THREE_POINT:
        return lr_none_negative(GAINS, LR_THREE_POINT_COUNT);
    default:
        return false;
    }
}

void lr_controller_stored(lr_controller *controller, uint8_t group)
{
    const float *const parameters = controller->parameters;
    unsigned stored = controller->stored_groups;
    /* A host that knows no later group must not inherit one from the host before it. */
    if (LAW_GROUPS >> group & 1u) {
        stored &= ~LAW_GROUPS;
        controller->law_group = group;
    } else if (group == LR_GROUP_DRIVE) {
        stored &= ~BIT(CIRCUIT);
        lr_plain_circuit(controller->circuit, parameters[LR_LAW_OVERLAP]);
    }
    controller->stored_groups = (uint8_t)(stored | 1u << group);
    controller->ready = (controller->stored_groups & ALWAYS_NEEDED) == ALWAYS_NEEDED && can_run_its_law(controller)
        && lr_law_accepts(parameters, 0, LR_LAW_POSITION)
        && lr_law_accepts(parameters, LR_LAW_RATE, LR_LAW_PARAMETER_COUNT)
        && lr_safety_is_sound(controller->limits) && lr_circuit_is_sound(controller->circuit);
    disable(controller);
}

void lr_controller_tick(lr_controller *controller, uint16_t sequence, uint32_t time, uint32_t now,
                        uint8_t control, const lr_law_sample *sample)
{
    if (controller->ticked && !is_newer(sequence, controller->sequence)) {
        if (control & LR_CONTROL_STOP)
            disable(controller);
        return;
    }
    const uint32_t clock = controller->lockstep ? time : now;
    lr_controller_watch(controller, clock);
    const int32_t elapsed = elapsed_between(time, controller->time);
    const int rising = control & ~controller->control;
    controller->ticked = true;
    controller->sequence = sequence;
    controller->time = time;
    controller->control = control;
    controller->heard = clock;

    if (controller->state == LR_STATE_FAULT) {
        if (rising & LR_CONTROL_RESET) {
            controller->faults = 0;
            disable(controller);
        }
    } else if ((control & LR_CONTROL_STOP) || !(control & LR_CONTROL_ENABLE)) {
        disable(controller);
    } else if (controller->state == LR_STATE_ACTIVE) {
        const int32_t longest = lr_microseconds(LIMIT(WATCHDOG));
        run(controller, sample, elapsed == 0 ? controller->period : elapsed < longest ? elapsed : longest);
    } else if (controller->state == LR_STATE_DISABLED && (rising & LR_CONTROL_ENABLE)) {
        enable(controller, sample);
    }
}

bool lr_controller_watch(lr_controller *controller, uint32_t clock)
{
    return controller->state == LR_STATE_ACTIVE
        && elapsed_between(clock, controller->heard) >= lr_microseconds(LIMIT(WATCHDOG))
        && trip(controller, LR_FAULT_HOST_LOST);
}
