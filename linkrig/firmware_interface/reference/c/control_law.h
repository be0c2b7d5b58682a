/* The reference control law. It mirrors control_law.py; docs/reference/controller.md gives the equations. */
#ifndef LR_CONTROL_LAW_H
#define LR_CONTROL_LAW_H

#include <stdbool.h>

#include "trajectory.h"

/* Indices into the array of parameters, which are SI, in the order in which they are uploaded. */
enum {
    /* the drive */
    LR_LAW_AREA_A,
    LR_LAW_AREA_B,
    LR_LAW_VOLUME_A,
    LR_LAW_VOLUME_B,
    LR_LAW_STROKE_MIDDLE,
    LR_LAW_BULK_MODULUS,
    LR_LAW_VALVE_GAIN,
    LR_LAW_OVERLAP,
    LR_LAW_TANK_PRESSURE,
    LR_LAW_ROD_FRICTION,
    LR_LAW_OUTPUT_FRICTION,
    /* the gains, whose places another law's take if that is chosen */
    LR_LAW_POSITION,
    LR_LAW_INTEGRAL,
    LR_LAW_VELOCITY,
    LR_LAW_STIFFENING,
    LR_LAW_PRESSURE,
    LR_LAW_OBSERVER,
    LR_LAW_ROLL_OFF,
    LR_LAW_BREAKAWAY,
    LR_LAW_INVERSION,
    LR_LAW_VALVE_LEAD,
    LR_LAW_SMOOTHING,
    LR_LAW_PREVIEW,
    LR_LAW_LOAD_SHARE,
    LR_LAW_OVERLAP_SHARE,
    LR_LAW_HOLD_BAND,
    /* the trajectory */
    LR_LAW_RATE,
    LR_LAW_ACCELERATION,
    LR_LAW_PARAMETER_COUNT
};

/* All that the law remembers. Only its path is for others to read. */
typedef struct {
    lr_trajectory path;
    float acceleration;
    float demand, error, error_rate, unexplained, mean_error;
    float stood_at, stood_for, integral, feedback, spool;
    float extending, retracting;
    bool holding;
} lr_law;

/* Whether the parameters from first up to end are within the range in which the arithmetic is sound. */
bool lr_law_accepts(const float *parameters, int first, int end);

/* Take over the machine as it stands, at rest, without a bump. */
void lr_law_start(const float *parameters, lr_law *law, const lr_law_sample *sample);

/* Move the trajectory on through the seconds of ticks that never came, more than zero. */
void lr_law_skip(const float *parameters, lr_law *law, float lost);

/* The valve command (-1 to 1) for the next tick, which lasts that many seconds, more than zero. */
float lr_law_step(const float *parameters, lr_law *law, const lr_law_sample *sample, float tick);

#endif
