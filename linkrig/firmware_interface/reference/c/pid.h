/* A PID for a proportional valve. It mirrors pid.py, and reads no pressure. */
#ifndef LR_PID_H
#define LR_PID_H

#include <stdbool.h>

#include "trajectory.h"

/* Indices into the array of gains, which are SI, in the order in which they are uploaded. */
enum {
    LR_PID_KP,
    LR_PID_KI,
    LR_PID_KD,
    LR_PID_FILTER,
    LR_PID_INTEGRAL_LIMIT,
    LR_PID_DEAD_BAND,
    LR_PID_LEAST_EXTEND,
    LR_PID_LEAST_RETRACT,
    LR_PID_MOST_EXTEND,
    LR_PID_MOST_RETRACT,
    LR_PID_FEED_EXTEND,
    LR_PID_FEED_RETRACT,
    LR_PID_ERROR_FILTER,
    LR_PID_COUNT
};

typedef struct {
    float integral, filtered, error;
} lr_pid;

bool lr_pid_accepts(const float *gains);

/* Take over the machine as it stands, at rest, without a bump. */
void lr_pid_start(const float *gains, lr_pid *pid, lr_trajectory *path, const lr_law_sample *sample);

/* The valve command (-1 to 1) for the next tick, once the path has been advanced. */
float lr_pid_step(const float *gains, lr_pid *pid, const lr_trajectory *path, const lr_law_sample *sample,
                  float tick);

#endif
