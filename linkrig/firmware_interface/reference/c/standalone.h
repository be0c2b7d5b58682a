/* The controller with no host. Its tables, gains and limits are those of linkrig_rig.h. */
#ifndef LR_STANDALONE_H
#define LR_STANDALONE_H

#ifdef __cplusplus
extern "C" {
#endif

#include "controller.h"
#include "protocol.h"

/* controller.state, .faults and .command are for others to read. */
typedef struct {
    lr_controller controller;
    float last_speed;
} lr_standalone;

/* Centre the valve and take up the rig's parameters. The hardware needs read and drive, and no send. With an
 * angle sensor in the rig, read gives the output in the stroke's place. Neither argument may move afterwards. */
void lr_standalone_start(lr_standalone *self, const lr_hardware *hardware);

/* Read the sensors and set the valve. Call it every LR_RIG_TICK_US, with the board's clock in microseconds.
 * control has the LR_CONTROL bits, and nothing moves until ENABLE has been seen clear and then set. */
void lr_standalone_tick(lr_standalone *self, uint32_t now, uint8_t control, float setpoint);

#ifdef __cplusplus
}
#endif

#endif
