#include "control_law.h"

#include <math.h>

#define P(name) (parameters[LR_LAW_##name])

#define LARGEST 1e12f
#define SMALLEST 1e-12f
#define LEAST_DROP 0.05f
#define LEAST_SUPPLY 1e5f
#define LEAST_VOLUME 0.02f
#define LEAST_FILLING 1e-3f
#define LEAST_MASS 1e-3f
#define MOST_SQUEEZE 0.4f
#define MOST_TRIM 0.2f
#define CREEP 0.004f
#define STUCK_AFTER 4.0f
#define STUCK_AHEAD 16.0f
#define COASTING 6.0f
#define MOST_WIND_UP 6.0f

static float greater(float a, float b) { return a > b ? a : b; }

static float lesser(float a, float b) { return a < b ? a : b; }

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

/* Move each direction's speed with the valve wide open share of the way to what the pressures give,
 * once the surplus (N) is taken out of them. A chamber that has been emptied does not count. */
static void follow_pressures(const float *parameters, lr_law *law, const lr_law_sample *sample, float surplus,
                             float share)
{
    float of_a = stiffness_a(parameters, sample->stroke), of_b = stiffness_b(parameters, sample->stroke);
    const float squeeze = surplus / (of_a + of_b);
    const float a = sample->pressure_a - squeeze * of_a / P(AREA_A);
    const float b = sample->pressure_b + squeeze * of_b / P(AREA_B);
    const float supply = sample->pressure_supply, tank = P(TANK_PRESSURE);
    const float least = LEAST_DROP * greater(supply, LEAST_SUPPLY);
    of_a *= greater(lesser((sample->pressure_a - tank) / least, 1.0f), LEAST_FILLING);
    of_b *= greater(lesser((sample->pressure_b - tank) / least, 1.0f), LEAST_FILLING);
    const float weight_a = of_a / (of_a + of_b) / P(AREA_A), weight_b = of_b / (of_a + of_b) / P(AREA_B);
    const float extending = weight_a * sqrtf(greater(supply - a, least)) + weight_b * sqrtf(greater(b - tank, least));
    const float retracting = weight_a * sqrtf(greater(a - tank, least)) + weight_b * sqrtf(greater(supply - b, least));
    law->extending += share * (P(VALVE_GAIN) * extending - law->extending);
    law->retracting += share * (P(VALVE_GAIN) * retracting - law->retracting);
}

/* One tick along the trajectory, whose acceleration is filtered over lag seconds. */
static void advance(const float *parameters, lr_law *law, float setpoint, float tick, float lag)
{
    const float speed = law->path.speed;
    lr_trajectory_advance(&law->path, P(RATE), P(ACCELERATION), setpoint, tick);
    /* The integral has learnt an error of flow, which shrinks with the speed. */
    if (fabsf(law->path.speed) < fabsf(speed)) {
        law->integral *= law->path.speed / speed;
    }
    (void)rate(&law->acceleration, (law->path.speed - speed) / tick, tick, lag);
}

typedef struct {
    float error_rate, surplus;
} estimate;

/* The error's rate (m/s), and the surplus (N): the part of the force that speeds the rod off its path. */
static estimate observe(const float *parameters, lr_law *law, float error, float force, float mass, float tick)
{
    const float share = P(OBSERVER) * tick / (1.0f + P(OBSERVER) * tick);
    const float kept = 1.0f - share, pace = share / tick;
    const float to_error = 1.0f - kept * kept * kept;
    const float miss = error - law->error;
    estimate now;

    now.error_rate = law->error_rate + 1.5f * share * pace * (1.0f + kept) * miss;
    law->unexplained += mass * share * pace * pace * miss;
    now.surplus = force - law->demand - law->unexplained;
    law->error_rate = now.error_rate - now.surplus / mass * tick;
    law->error += to_error * miss + (now.error_rate + law->error_rate) / 2.0f * tick;
    law->mean_error += to_error * (error - law->mean_error);
    return now;
}

/* Whether the rod has stood for a while, or was being held. */
static bool sticks(const float *parameters, lr_law *law, float stroke, float tick)
{
    const float patience = STUCK_AFTER / P(OBSERVER);
    if (law->holding || fabsf(stroke - law->stood_at) > P(HOLD_BAND) / 3.0f) {
        law->stood_at = stroke;
        law->stood_for = law->holding ? patience : 0.0f;
    } else {
        law->stood_for = lesser(law->stood_for + tick, patience);
    }
    return law->stood_for >= patience;
}

/* Whether to leave the valve closed: from well inside the hold band until the error leaves it.
 * It does not close on a rod that is fast enough to coast out of the band again. */
static bool holds(const float *parameters, lr_law *law)
{
    const float error = fabsf(law->mean_error), band = P(HOLD_BAND);
    const float coasted = fabsf(law->mean_error + COASTING / P(OBSERVER) * law->error_rate);
    const bool inside = law->holding ? error < band : error < band / 2.0f && coasted < band;
    law->holding = law->path.speed == 0.0f && law->path.left == 0.0f && inside;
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
    case LR_LAW_OBSERVER:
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

static float most_value(int index)
{
    return index == LR_LAW_OVERLAP ? 0.6f : index == LR_LAW_OVERLAP_SHARE ? 1.5f : LARGEST;
}

bool lr_law_accepts(const float *parameters, int first, int end)
{
    for (int index = first; index < end; index++) {
        if (!(parameters[index] >= least_value(index) && parameters[index] <= most_value(index))) {
            return false;
        }
    }
    return true;
}

void lr_law_start(const float *parameters, lr_law *law, const lr_law_sample *sample)
{
    *law = (lr_law){
        .path = lr_trajectory_begin(sample, fabsf(sample->gear_ratio) * P(HOLD_BAND)),
        .demand = P(LOAD_SHARE) * sample->load,
        .unexplained = rod_force(parameters, sample) - P(LOAD_SHARE) * sample->load,
        .holding = true,
    };
    follow_pressures(parameters, law, sample, 0.0f, 1.0f);
}

void lr_law_skip(const float *parameters, lr_law *law, float lost)
{
    advance(parameters, law, law->path.setpoint, lost, P(SMOOTHING) + lost);
}

float lr_law_step(const float *parameters, lr_law *law, const lr_law_sample *sample, float tick)
{
    const float ratio = lr_gear_ratio(sample);
    const float mass = greater(sample->reduced_mass, LEAST_MASS);
    const float stiffness = stiffness_a(parameters, sample->stroke) + stiffness_b(parameters, sample->stroke);
    const float lag = P(SMOOTHING) + tick;

    advance(parameters, law, sample->setpoint, tick, lag);
    const float planned = (law->path.speed + P(PREVIEW) * law->acceleration) / ratio;
    const float error = (law->path.reference - sample->output) / ratio;

    /* The oil is squeezed to the computed load, no faster than the valve can pass it. */
    const float demand = P(LOAD_SHARE) * sample->load;
    const float fastest = MOST_SQUEEZE * lesser(law->extending, law->retracting);
    const float squeezing = lr_clip((demand - law->demand) / lag / stiffness, fastest);
    law->demand += squeezing * stiffness * tick;

    const estimate now = observe(parameters, law, error, rod_force(parameters, sample), mass, tick);
    follow_pressures(parameters, law, sample, now.surplus, lesser(P(INVERSION) * tick, 1.0f));
    const bool stuck = sticks(parameters, law, sample->stroke, tick);
    if (holds(parameters, law)) {
        law->integral = law->feedback = law->spool = 0.0f;
        return 0.0f;
    }

    /* What the integral gathered while the rod caught up with a resting reference would push it on past.
       With no hold band the valve never closes, and the integral must keep the trim that holds the rod. */
    const bool has_passed = law->path.speed == 0.0f && law->integral * error < 0.0f;
    if (has_passed && P(HOLD_BAND) > 0.0f && fabsf(law->integral) > P(HOLD_BAND)) {
        law->integral = 0.0f;
    }
    const float feedback = P(POSITION) * (error + law->integral)
        + (P(VELOCITY) + P(STIFFENING) * P(STIFFENING) * mass / stiffness) * now.error_rate
        - P(PRESSURE) * now.surplus / stiffness;
    (void)rate(&law->feedback, feedback, tick, P(ROLL_OFF) + tick);
    float speed = planned + squeezing + law->feedback;
    if (stuck) {
        const float friction = P(OUTPUT_FRICTION) * fabsf(ratio) + P(ROD_FRICTION);
        const float coming = error + STUCK_AHEAD / P(OBSERVER) * planned;
        speed += P(BREAKAWAY) * lr_clip(coming, MOST_WIND_UP * friction / stiffness);
    }
    const float full = speed > 0.0f ? law->extending : law->retracting;
    const float opening = speed / full;
    if (fabsf(opening) < 1.0f && P(POSITION) > 0.0f) {
        law->integral = lr_clip(law->integral + P(INTEGRAL) * error * tick, MOST_TRIM * full / P(POSITION));
    }

    const float overlap = P(OVERLAP_SHARE) * P(OVERLAP);
    const float spool = lr_clip(opening, 1.0f) * (1.0f - overlap) + overlap * lr_clip(opening / CREEP, 1.0f);
    return lr_clip(spool + P(VALVE_LEAD) * rate(&law->spool, spool, tick, lag), 1.0f);
}
