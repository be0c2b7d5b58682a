#include "safety.h"

#include <math.h>
#include <string.h>

#include "protocol.h"

#define S(name) (limits[LR_SAFETY_##name])
#define LIMIT(name) (monitor->limits[LR_SAFETY_##name])
#define DRIVE(name) (monitor->parameters[LR_LAW_##name])

#define LARGEST 1e12f
#define LEAST_TIME 1e-3f
#define MOST_TIME 60.0f
#define NOISE_LAG 0.1f
#define KNOCK 3.0f
/* One chamber's pressure may change this many times as fast as the other's. */
#define STIFFER 10.0f
#define OVERPRESSURE_MICROSECONDS 20000
/* Shares of the valve's opening. */
#define WELL_OPEN 0.4f
#define SLACK 0.03f
/* The real flow may be this many times the data sheet's. */
#define LEAST_FLOW 0.6f
#define MOST_FLOW 1.5f
/* Shares of the supply pressure. */
#define EMPTY 0.05f
#define STALLED_DROP 0.2f
#define SWING 0.15f

/* False for a NaN. */
static bool within(float value, float least, float most) { return least <= value && value <= most; }

int32_t lr_microseconds(float seconds) { return (int32_t)(seconds * 1e6f + 0.5f); }

bool lr_safety_is_sound(const float *limits)
{
    for (uint8_t at = 0; at < LR_SAFETY_COUNT; at++)
        if (!within(limits[at], -LARGEST, LARGEST))
            return false;
    return within(S(WATCHDOG), LEAST_TIME, MOST_TIME) && within(S(STALL_TIME), LEAST_TIME, MOST_TIME)
        && S(OUTPUT_MIN) < S(OUTPUT_MAX) && S(STROKE_LOW) <= S(STROKE_MIN) && S(STROKE_MIN) < S(STROKE_MAX)
        && S(STROKE_MAX) <= S(STROKE_HIGH) && S(PRESSURE_LOW) < S(PRESSURE_HIGH) && S(STROKE_NOISE) > 0.0f
        && S(PRESSURE_NOISE) > 0.0f && S(PRESSURE_MAX) > 0.0f && S(MISMATCH) > 0.0f;
}

uint16_t lr_range_faults(const float *limits, const lr_law_sample *sample)
{
    const float low = S(PRESSURE_LOW), high = S(PRESSURE_HIGH);
    if (!within(sample->stroke, S(STROKE_LOW), S(STROKE_HIGH)))
        return LR_FAULT_STROKE_SENSOR;
    if (!within(sample->pressure_a, low, high) || !within(sample->pressure_b, low, high)
        || !within(sample->pressure_supply, low, high))
        return LR_FAULT_PRESSURE_SENSOR;
    const float size = fabsf(sample->setpoint) + fabsf(sample->output) + fabsf(sample->gear_ratio)
        + fabsf(sample->load) + fabsf(sample->reduced_mass);
    return size <= LARGEST ? 0 : LR_FAULT_BAD_DEMAND;
}

static void note_change(lr_monitor *monitor, const lr_law_sample *sample)
{
    monitor->changed_stroke = sample->stroke;
    monitor->changed_a = sample->pressure_a;
    monitor->changed_b = sample->pressure_b;
}

void lr_monitor_start(lr_monitor *monitor, const float *limits, const float *parameters,
                      const lr_law_sample *sample)
{
    memset(monitor, 0, sizeof *monitor);
    monitor->limits = limits;
    monitor->parameters = parameters;
    monitor->stroke.reading = monitor->moved_stroke = sample->stroke;
    monitor->a.reading = sample->pressure_a;
    monitor->b.reading = sample->pressure_b;
    monitor->supply.reading = sample->pressure_supply;
    note_change(monitor, sample);
}

/* A turn counts up to most, and not as far as the other chamber's opposite change explains it. */
static float follow(lr_channel *channel, float reading, float share, float most, float opposite)
{
    const float change = reading - channel->reading;
    const float turn = change * channel->change < 0.0f ? fminf(fabsf(change), fabsf(channel->change)) : 0.0f;
    const float explained = change * opposite < 0.0f ? STIFFER * fabsf(opposite) : 0.0f;
    channel->zigzag += share * (fminf(fmaxf(turn - explained, 0.0f), most) - channel->zigzag);
    channel->reading = reading;
    channel->change = change;
    return channel->zigzag;
}

static uint16_t check_sensors(lr_monitor *monitor, const lr_law_sample *sample, float tick)
{
    const float share = tick / (NOISE_LAG + tick);
    const float stroke = follow(&monitor->stroke, sample->stroke, share, LARGEST, 0.0f);
    /* Oil that rings moves the two chambers opposite ways, and one hard knock is no noise either. */
    const float most = KNOCK * LIMIT(PRESSURE_NOISE), change_b = sample->pressure_b - monitor->b.reading;
    const float a = follow(&monitor->a, sample->pressure_a, share, most, change_b);
    const float b = follow(&monitor->b, sample->pressure_b, share, most, monitor->a.change);
    const float supply = follow(&monitor->supply, sample->pressure_supply, share, most, 0.0f);
    const float area = fminf(DRIVE(AREA_A), DRIVE(AREA_B));
    const float fastest = DRIVE(VALVE_GAIN) * sqrtf(LIMIT(PRESSURE_MAX)) / area;
    if (fabsf(monitor->stroke.change) > LIMIT(MISMATCH) + fastest * tick || stroke > LIMIT(STROKE_NOISE))
        return LR_FAULT_STROKE_SENSOR;
    return fmaxf(fmaxf(a, b), supply) > LIMIT(PRESSURE_NOISE) ? LR_FAULT_PRESSURE_SENSOR : 0;
}

/* One chamber reads exactly the same, clear of tank and supply, while the rod and the other move. */
static uint16_t check_frozen_pressure(lr_monitor *monitor, const lr_law_sample *sample)
{
    const float swing_a = fabsf(sample->pressure_a - monitor->changed_a);
    const float swing_b = fabsf(sample->pressure_b - monitor->changed_b);
    if (swing_a > 0.0f && swing_b > 0.0f) {
        note_change(monitor, sample);
        return 0;
    }
    const float swing = SWING * sample->pressure_supply;
    const float frozen = swing_a > 0.0f ? sample->pressure_b : sample->pressure_a;
    const bool clear = DRIVE(TANK_PRESSURE) + swing < frozen && frozen < sample->pressure_supply - swing;
    const bool moved = fabsf(sample->stroke - monitor->changed_stroke) > LIMIT(MISMATCH);
    return clear && moved && swing_a + swing_b > swing ? LR_FAULT_PRESSURE_SENSOR : 0;
}

/* Let a timer run while its condition holds. It stops short of overflowing. */
static void time_while(int32_t *timer, bool condition, int32_t elapsed)
{
    *timer = !condition ? 0 : elapsed < INT32_MAX / 2 - *timer ? *timer + elapsed : INT32_MAX / 2;
}

static uint16_t check_overpressure(lr_monitor *monitor, const lr_law_sample *sample, int32_t elapsed)
{
    const bool over = fmaxf(sample->pressure_a, sample->pressure_b) > LIMIT(PRESSURE_MAX);
    time_while(&monitor->overpressed, over, elapsed);
    return monitor->overpressed >= OVERPRESSURE_MICROSECONDS ? LR_FAULT_OVERPRESSURE : 0;
}

/* Sum how far the stroke runs ahead of the most that the oil explains, and behind the least. */
static void compare_travel(lr_monitor *monitor, bool extending, float opening, float shorter, float longer)
{
    const float least = LEAST_FLOW * opening * shorter - SLACK * longer;
    const float most = (MOST_FLOW * opening + SLACK) * longer;
    monitor->ahead = fmaxf(monitor->ahead + monitor->stroke.change - (extending ? most : -least), 0.0f);
    monitor->behind = fmaxf(monitor->behind + (extending ? least : -most) - monitor->stroke.change, 0.0f);
}

static void time_standstill(lr_monitor *monitor, float stroke, bool pushing, bool supply_low, int32_t elapsed)
{
    /* A pump that gives all its flow also shows a low pressure, but then the rod moves. */
    const bool moved = fabsf(stroke - monitor->moved_stroke) > 2.0f * LIMIT(STROKE_NOISE);
    if (moved)
        monitor->moved_stroke = stroke;
    time_while(&monitor->pushing, pushing && !moved, elapsed);
    time_while(&monitor->starved, supply_low && !moved, elapsed);
}

/* Hold the rod's motion against what the valve was told to pass. */
static uint16_t check_response(lr_monitor *monitor, const lr_law_sample *sample, float command,
                               int32_t elapsed)
{
    const float supply = sample->pressure_supply, tank = DRIVE(TANK_PRESSURE);
    const float opening = fmaxf(fabsf(command) - DRIVE(OVERLAP), 0.0f) / (1.0f - DRIVE(OVERLAP));
    const bool extending = command >= 0.0f;
    const float fed = extending ? sample->pressure_a : sample->pressure_b;
    const float drained = extending ? sample->pressure_b : sample->pressure_a;
    const float fed_area = extending ? DRIVE(AREA_A) : DRIVE(AREA_B);
    const float drained_area = extending ? DRIVE(AREA_B) : DRIVE(AREA_A);
    /* How far the oil of one tick would move the rod through a fully open valve. */
    const float oil = DRIVE(VALVE_GAIN) * (float)elapsed / 1e6f;
    const float filling = oil * sqrtf(fmaxf(supply - fed, 0.0f)) / fed_area;
    const float draining = oil * sqrtf(fmaxf(drained - tank, 0.0f)) / drained_area;

    const bool supply_low = supply < LIMIT(SUPPLY_MIN);
    const bool empty = opening > 0.0f && fed - tank < EMPTY * supply;
    /* A reading that jumps back is no oil lost. */
    const float advance = fmaxf(extending ? monitor->stroke.change : -monitor->stroke.change, -filling);
    monitor->unfilled = empty ? monitor->unfilled + LEAST_FLOW * opening * filling - advance : 0.0f;
    compare_travel(monitor, extending, opening, fminf(filling, draining), fmaxf(filling, draining));
    time_standstill(monitor, sample->stroke, opening > WELL_OPEN, supply_low, elapsed);

    const int32_t stall_time = lr_microseconds(LIMIT(STALL_TIME));
    const bool stands = monitor->pushing >= stall_time;
    const bool burst = monitor->unfilled > LIMIT(MISMATCH) / 2.0f;
    const bool strays = fmaxf(monitor->ahead, monitor->behind) > LIMIT(MISMATCH);
    if (!(stands || burst || strays || 2 * monitor->starved >= stall_time))
        return 0;
    if (supply_low)
        return LR_FAULT_SUPPLY_LOST;
    if (burst)
        return LR_FAULT_HOSE_BURST;
    return stands && supply - fed < STALLED_DROP * supply ? LR_FAULT_STALL : LR_FAULT_MOTION_MISMATCH;
}

uint16_t lr_monitor_check(lr_monitor *monitor, const lr_law_sample *sample, float command, int32_t elapsed)
{
    uint16_t faults = check_sensors(monitor, sample, (float)elapsed / 1e6f);
    if (!faults)
        faults = check_frozen_pressure(monitor, sample);
    if (!faults)
        faults = check_overpressure(monitor, sample, elapsed);
    return faults ? faults : check_response(monitor, sample, command, elapsed);
}
