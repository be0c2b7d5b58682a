#include "control_law.h"

#include <math.h>

#define P(name) (parameters[LR_LAW_##name])

#define LARGEST 1e12f
#define SMALLEST 1e-12f
#define LEAST_DROP 0.05f
#define LEAST_SUPPLY 1e5f
#define LEAST_VOLUME 0.02f
#define LEAST_RATIO 1e-6f
#define SLIDING 0.02f
#define CREEP 0.004f
#define MOST_TRIM 0.2f

static float greater(float a, float b) { return a > b ? a : b; }

static float lesser(float a, float b) { return a < b ? a : b; }

static float clip(float value, float limit) { return greater(-limit, lesser(value, limit)); }

static float with_sign(float size, float sign) { return sign < 0.0f ? -size : size; }

/* Let *lagging follow value with a first-order lag, and give the rate at which it does. */
static float rate(float *lagging, float value, float tick, float lag)
{
    const float change = (value - *lagging) / lag;
    *lagging += change * tick;
    return change;
}

static float rod_force(const float *parameters, const lr_law_sample *sample)
{
    return sample->pressure_a * P(AREA_A) - sample->pressure_b * P(AREA_B);
}

/* The spring rate (N/m) of the oil in a chamber whose piston has moved out by travel. */
static float oil_stiffness(const float *parameters, float area, float volume, float travel)
{
    return P(BULK_MODULUS) * area * area / greater(volume + area * travel, LEAST_VOLUME * volume);
}

static float stiffness_a(const float *parameters, float stroke)
{
    return oil_stiffness(parameters, P(AREA_A), P(VOLUME_A), stroke - P(STROKE_MIDDLE));
}

static float stiffness_b(const float *parameters, float stroke)
{
    return oil_stiffness(parameters, P(AREA_B), P(VOLUME_B), P(STROKE_MIDDLE) - stroke);
}

/* The rod's speed (m/s) from these drops (Pa) over two fully open edges. */
static float full_speed(const float *parameters, const lr_law_sample *sample, float drop_a, float drop_b)
{
    const float a = stiffness_a(parameters, sample->stroke), b = stiffness_b(parameters, sample->stroke);
    const float least = LEAST_DROP * greater(sample->pressure_supply, LEAST_SUPPLY);
    const float speed_a = sqrtf(greater(drop_a, least)) / P(AREA_A);
    const float speed_b = sqrtf(greater(drop_b, least)) / P(AREA_B);
    return P(VALVE_GAIN) * (a * speed_a + b * speed_b) / (a + b);
}

/* Move each direction's speed with the valve wide open share of the way to what the pressures give. */
static void follow_pressures(const float *parameters, lr_law *law, const lr_law_sample *sample, float share)
{
    const float supply = sample->pressure_supply, tank = P(TANK_PRESSURE);
    const float a = sample->pressure_a, b = sample->pressure_b;
    law->extending += share * (full_speed(parameters, sample, supply - a, b - tank) - law->extending);
    law->retracting += share * (full_speed(parameters, sample, a - tank, supply - b) - law->retracting);
}

/* One tick along the fastest way to rest at the setpoint. */
static void advance(const float *parameters, lr_law *law, float setpoint, float tick, float lag)
{
    const float speed = law->speed;
    const float change = P(ACCELERATION) * tick;
    const float room = law->left + (setpoint - law->setpoint) - speed * tick / 2.0f;
    const float stoppable = sqrtf(change * change / 4.0f + 2.0f * P(ACCELERATION) * fabsf(room)) - change / 2.0f;

    law->reference = law->setpoint - law->left;
    law->setpoint = setpoint;
    law->speed = speed + clip(with_sign(lesser(stoppable, P(RATE)), room) - speed, change);
    law->left = room - law->speed * tick / 2.0f;
    if (fabsf(speed) <= change && fabsf(room) <= change * tick / 4.0f) {
        law->left = law->speed = 0.0f;
    }
    (void)rate(&law->acceleration, (law->speed - speed) / tick, tick, lag);
}

/* Whether to leave the valve closed: from well inside the hold band until the error leaves it. */
static bool holds(const float *parameters, lr_law *law)
{
    const float band = P(HOLD_BAND) * (law->holding ? 1.0f : 0.5f);
    law->holding = law->speed == 0.0f && law->left == 0.0f && fabsf(law->error) < band;
    return law->holding;
}

static float least_value(int index)
{
    switch (index) {
    case LR_LAW_AREA_A:
    case LR_LAW_AREA_B:
    case LR_LAW_VOLUME_A:
    case LR_LAW_VOLUME_B:
    case LR_LAW_BULK_MODULUS:
    case LR_LAW_VALVE_GAIN:
    case LR_LAW_RATE:
    case LR_LAW_ACCELERATION:
        return SMALLEST;
    case LR_LAW_STROKE_MIDDLE:
    case LR_LAW_TANK_PRESSURE:
    case LR_LAW_VELOCITY:
        return -LARGEST;
    default:
        return 0.0f;
    }
}

bool lr_law_accepts(const float *parameters)
{
    for (int index = 0; index < LR_LAW_PARAMETER_COUNT; index++) {
        if (!(parameters[index] >= least_value(index) && parameters[index] <= LARGEST)) {
            return false;
        }
    }
    return P(OVERLAP) <= 0.6f && P(OVERLAP_SHARE) <= 1.5f;
}

void lr_law_start(const float *parameters, lr_law *law, const lr_law_sample *sample)
{
    *law = (lr_law){
        .reference = sample->output,
        .setpoint = sample->output,
        .demand = sample->load,
        .unexplained = rod_force(parameters, sample) - sample->load,
        .holding = true,
    };
    follow_pressures(parameters, law, sample, 1.0f);
}

float lr_law_step(const float *parameters, lr_law *law, const lr_law_sample *sample, float tick)
{
    const float ratio = with_sign(greater(fabsf(sample->gear_ratio), LEAST_RATIO), sample->gear_ratio);
    const float lag = P(SMOOTHING) + tick;
    const float stiffness = stiffness_a(parameters, sample->stroke) + stiffness_b(parameters, sample->stroke);
    follow_pressures(parameters, law, sample, lesser(P(INVERSION) * tick, 1.0f));

    advance(parameters, law, sample->setpoint, tick, lag);
    const float planned = law->speed + P(PREVIEW) * law->acceleration;
    const float error = (law->reference - sample->output) / ratio;
    const float error_rate = rate(&law->error, error, tick, lag);

    const float sliding = clip(law->speed / (SLIDING * P(RATE)), 1.0f);
    const float friction = sliding * (P(OUTPUT_FRICTION) * ratio + with_sign(P(ROD_FRICTION), ratio));
    const float inertia = sample->reduced_mass * law->acceleration / ratio;
    const float demand = sample->load + P(INERTIA_SHARE) * inertia + P(FRICTION_SHARE) * friction;
    const float demand_rate = rate(&law->demand, demand, tick, lag);
    const float surplus = rod_force(parameters, sample) - law->demand - law->unexplained;
    law->unexplained += surplus * lesser(P(WASHOUT) * tick, 1.0f);

    if (holds(parameters, law)) {
        law->integral = law->spool = 0.0f;
        return 0.0f;
    }

    const float speed = planned / ratio + demand_rate / stiffness + P(POSITION) * (error + law->integral)
        + P(VELOCITY) * error_rate - P(PRESSURE) * surplus / stiffness;
    const float full = speed > 0.0f ? law->extending : law->retracting;
    const float opening = speed / full;
    if (fabsf(opening) < 1.0f && P(POSITION) > 0.0f) {
        law->integral = clip(law->integral + P(INTEGRAL) * error * tick, MOST_TRIM * full / P(POSITION));
    }

    const float overlap = P(OVERLAP_SHARE) * P(OVERLAP);
    const float spool = clip(opening, 1.0f) * (1.0f - overlap) + overlap * clip(opening / CREEP, 1.0f);
    return clip(spool + P(VALVE_LEAD) * rate(&law->spool, spool, tick, lag), 1.0f);
}
