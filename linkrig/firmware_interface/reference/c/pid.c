#include "pid.h"

#include <math.h>

#define G(name) (gains[LR_PID_##name])

#define LARGEST 1e12f

bool lr_pid_accepts(const float *gains)
{
    for (int at = 0; at < LR_PID_COUNT; at++) {
        const bool share = at == LR_PID_INTEGRAL_LIMIT || (at >= LR_PID_LEAST_EXTEND && at <= LR_PID_MOST_RETRACT);
        if (!(gains[at] >= (at == LR_PID_KD ? -LARGEST : 0.0f) && gains[at] <= (share ? 1.0f : LARGEST)))
            return false;
    }
    return true;
}

void lr_pid_start(const float *gains, lr_pid *pid, lr_trajectory *path, const lr_law_sample *sample)
{
    *path = lr_trajectory_begin(sample, G(DEAD_BAND));
    *pid = (lr_pid){.filtered = sample->output};
}

float lr_pid_step(const float *gains, lr_pid *pid, const lr_trajectory *path, const lr_law_sample *sample,
                  float tick)
{
    const float ratio = lr_gear_ratio(sample), way = ratio < 0.0f ? -1.0f : 1.0f;
    const float error = way * (path->reference - sample->output);
    const float planned = path->speed / ratio;
    const float feed = planned * (planned > 0.0f ? G(FEED_EXTEND) : G(FEED_RETRACT));

    /* D acts on the measurement, so that a step of the setpoint gives no kick. */
    const float rate = (sample->output - pid->filtered) / (G(FILTER) + tick);
    pid->filtered += rate * tick;
    pid->error += (error - pid->error) * tick / (G(ERROR_FILTER) + tick);

    if (fabsf(error) < G(DEAD_BAND) && feed == 0.0f) {
        pid->integral = 0.0f;
        return 0.0f;
    }

    const float integral = lr_clip(pid->integral + G(KI) * pid->error * tick, G(INTEGRAL_LIMIT));
    const float demand = feed + G(KP) * pid->error + integral - G(KD) * way * rate;
    const float least = demand > 0.0f ? G(LEAST_EXTEND) : G(LEAST_RETRACT);
    const float most = demand > 0.0f ? G(MOST_EXTEND) : G(MOST_RETRACT);
    /* Anti-windup: the integral stands still while it would only push further into the limit. */
    if (least + fabsf(demand) <= most || pid->error * demand < 0.0f)
        pid->integral = integral;
    return demand == 0.0f ? 0.0f : lr_clip(demand > 0.0f ? demand + least : demand - least, most);
}
