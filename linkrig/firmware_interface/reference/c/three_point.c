#include "three_point.h"

#include <math.h>

#define G(name) (gains[LR_THREE_POINT_##name])

void lr_three_point_start(const float *gains, lr_three_point *law, lr_trajectory *path,
                          const lr_law_sample *sample)
{
    *path = lr_trajectory_begin(sample, G(SWITCH_ON));
    law->command = law->wait = 0.0f;
}

void lr_three_point_wait(lr_three_point *law, float seconds) { law->wait = fmaxf(law->wait - seconds, 0.0f); }

float lr_three_point_step(const float *gains, lr_three_point *law, const lr_trajectory *path,
                          const lr_law_sample *sample, float tick)
{
    const float error = (sample->gear_ratio < 0.0f ? -1.0f : 1.0f) * (path->reference - sample->output);
    /* Times are rounded to whole ticks, so that double precision switches on the same one. */
    if (law->wait < 0.49f * tick) {
        if (law->command == 0.0f) {
            if (fabsf(error) > G(SWITCH_ON)) {
                law->command = error < 0.0f ? -1.0f : 1.0f;
                law->wait = G(PULSE);
            }
        } else if (law->command * error <= (law->command > 0.0f ? G(SWITCH_OFF_EXTEND) : G(SWITCH_OFF_RETRACT))) {
            law->command = 0.0f;
            law->wait = G(PAUSE);
        }
    }
    lr_three_point_wait(law, tick);
    return law->command;
}
