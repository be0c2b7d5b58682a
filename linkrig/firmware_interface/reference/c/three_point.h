/* A three-point controller for an on/off valve. It mirrors three_point.py, and reads no pressure. */
#ifndef LR_THREE_POINT_H
#define LR_THREE_POINT_H

#include "trajectory.h"

/* Indices into the array of gains, which are SI, in the order in which they are uploaded. */
enum {
    LR_THREE_POINT_SWITCH_ON,
    LR_THREE_POINT_SWITCH_OFF_EXTEND,
    LR_THREE_POINT_SWITCH_OFF_RETRACT,
    LR_THREE_POINT_PULSE,
    LR_THREE_POINT_PAUSE,
    LR_THREE_POINT_COUNT
};

typedef struct {
    float command, wait;
} lr_three_point;

/* Take over the machine as it stands, at rest, with both solenoids off. */
void lr_three_point_start(const float *gains, lr_three_point *law, lr_trajectory *path,
                          const lr_law_sample *sample);

/* Run the timer on through that many seconds. */
void lr_three_point_wait(lr_three_point *law, float seconds);

/* The valve command (-1, 0 or 1) for the next tick, once the path has been advanced. */
float lr_three_point_step(const float *gains, lr_three_point *law, const lr_trajectory *path,
                          const lr_law_sample *sample, float tick);

#endif
