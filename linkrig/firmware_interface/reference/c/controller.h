/* The state machine around the control law. It mirrors controller.py.
 *
 * All times are microseconds that wrap: time is the host's, and now the board's own. */
#ifndef LR_CONTROLLER_H
#define LR_CONTROLLER_H

#include "control_law.h"
#include "hardware.h"
#include "pid.h"
#include "safety.h"
#include "three_point.h"

typedef struct {
    const lr_hardware *hardware;
    uint8_t state;
    uint16_t faults, real_faults;
    float command, reference;
    bool greeted, simulated, lockstep, ready, ticked;
    uint8_t stored_groups, law_group, control;
    uint16_t sequence;
    int32_t period;
    uint32_t time, heard;
    float limits[LR_SAFETY_COUNT], parameters[LR_LAW_PARAMETER_COUNT], circuit[LR_CIRCUIT_COUNT];
    /* Every law follows law.path. */
    lr_law law;
    lr_pid pid;
    lr_three_point three_point;
    lr_monitor monitor;
} lr_controller;

/* Forget the host, the parameters and any fault. */
void lr_controller_power_up(lr_controller *controller, const lr_hardware *hardware);

/* The same for a bench that stages a reset, which must not clear a real rig's fault. */
void lr_controller_restart(lr_controller *controller);

/* Begin a session, with the valve centred. A real rig's fault is kept aside during a bench's. */
void lr_controller_greet(lr_controller *controller, bool simulated, bool lockstep, int32_t period);

/* Where a group's values lie, and how many they are. NULL for an unknown group. */
float *lr_controller_group(lr_controller *controller, uint8_t group, uint8_t *count);

/* Call this after filling a group. The last group of gains chooses the law, and the controller is ready
 * once all that it needs is there and sound. */
void lr_controller_stored(lr_controller *controller, uint8_t group);

/* Act on one tick. Of one that is repeated or overtaken, only a stop counts. */
void lr_controller_tick(lr_controller *controller, uint16_t sequence, uint32_t time, uint32_t now,
                        uint8_t control, const lr_law_sample *sample);

/* Centre the valve if the host has been silent for too long, and say if that happened just now. */
bool lr_controller_watch(lr_controller *controller, uint32_t clock);

#endif
