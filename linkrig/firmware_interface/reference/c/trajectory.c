#include "trajectory.h"

#include <math.h>

#define LEAST_RATIO 1e-6f

static float with_sign(float size, float sign) { return sign < 0.0f ? -size : size; }

float lr_clip(float value, float limit) { return value > limit ? limit : value < -limit ? -limit : value; }

float lr_gear_ratio(const lr_law_sample *sample)
{
    return fabsf(sample->gear_ratio) > LEAST_RATIO ? sample->gear_ratio : with_sign(LEAST_RATIO, sample->gear_ratio);
}

lr_trajectory lr_trajectory_begin(const lr_law_sample *sample, float band)
{
    const float reference = fabsf(sample->setpoint - sample->output) < band ? sample->setpoint : sample->output;
    return (lr_trajectory){.reference = reference, .setpoint = reference};
}

void lr_trajectory_advance(lr_trajectory *path, float rate, float acceleration, float setpoint, float tick)
{
    const float speed = path->speed;
    const float change = acceleration * tick;
    const float room = path->left + (setpoint - path->setpoint) - speed * tick / 2.0f;
    const float stoppable = sqrtf(change * change / 4.0f + 2.0f * acceleration * fabsf(room)) - change / 2.0f;

    path->reference = path->setpoint - path->left;
    path->setpoint = setpoint;
    path->speed = speed + lr_clip(with_sign(stoppable < rate ? stoppable : rate, room) - speed, change);
    path->left = room - path->speed * tick / 2.0f;
    if (fabsf(speed) <= change && fabsf(room) <= change * tick / 4.0f)
        path->left = path->speed = 0.0f;
}
