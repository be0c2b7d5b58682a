#include "safety.h"

#include <math.h>
#include <string.h>

#include "protocol.h"

#define S(name) (limits[LR_SAFETY_##name])
#define LIMIT(name) (monitor->limits[LR_SAFETY_##name])
#define DRIVE(name) (monitor->parameters[LR_LAW_##name])
#define CIRCUIT(name) (monitor->circuit[LR_CIRCUIT_##name])

#define LARGEST 1e12f
#define LEAST_TIME 1e-3f
#define MOST_TIME 60.0f
#define LATEST_START 0.99f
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

bool lr_none_negative(const float *values, uint8_t count)
{
    while (count)
        if (!within(values[--count], 0.0f, LARGEST))
            return false;
    return true;
}

bool lr_circuit_is_sound(const float *circuit)
{
    for (const float *way = circuit + LR_CIRCUIT_EXTEND; way < circuit + LR_CIRCUIT_COUNT; way += LR_WAY_COUNT)
        if (way[LR_WAY_LEAST_CURVE] > LATEST_START || way[LR_WAY_MOST_CURVE] > LATEST_START)
            return false;
    return lr_none_negative(circuit, LR_CIRCUIT_COUNT);
}

void lr_plain_circuit(float *circuit, float overlap)
{
    memset(circuit, 0, LR_CIRCUIT_COUNT * sizeof *circuit);
    circuit[LR_CIRCUIT_PRESSURE_SENSORS] = 1.0f;
    for (float *way = circuit + LR_CIRCUIT_EXTEND; way < circuit + LR_CIRCUIT_COUNT; way += LR_WAY_COUNT) {
        for (uint8_t knot = 0; knot < 4; knot++)
            way[LR_WAY_LEAST_CURVE + knot] = way[LR_WAY_MOST_CURVE + knot] = knot ? (float)knot / 3.0f : overlap;
        way[LR_WAY_INLET] = way[LR_WAY_OUTLET] = 1.0f;
    }
}

uint16_t lr_range_faults(const float *limits, const float *circuit, const lr_law_sample *sample)
{
    const float low = S(PRESSURE_LOW), high = S(PRESSURE_HIGH);
    if (!within(sample->stroke, S(STROKE_LOW), S(STROKE_HIGH)))
        return LR_FAULT_STROKE_SENSOR;
    if (circuit[LR_CIRCUIT_PRESSURE_SENSORS] != 0.0f
        && !(within(sample->pressure_a, low, high) && within(sample->pressure_b, low, high)
             && within(sample->pressure_supply, low, high)))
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

void lr_monitor_start(lr_monitor *monitor, const float *limits, const float *parameters, const float *circuit,
                      const lr_law_sample *sample)
{
    memset(monitor, 0, sizeof *monitor);
    monitor->limits = limits;
    monitor->parameters = parameters;
    monitor->circuit = circuit;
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

static uint16_t check_stroke_sensor(lr_monitor *monitor, const lr_law_sample *sample, float share, float tick)
{
    const float zigzag = follow(&monitor->stroke, sample->stroke, share, LARGEST, 0.0f);
    const float area = fminf(DRIVE(AREA_A), DRIVE(AREA_B));
    const float fastest = DRIVE(VALVE_GAIN) * sqrtf(LIMIT(PRESSURE_MAX)) / area;
    const bool jumped = fabsf(monitor->stroke.change) > LIMIT(MISMATCH) + fastest * tick;
    return jumped || zigzag > LIMIT(STROKE_NOISE) ? LR_FAULT_STROKE_SENSOR : 0;
}

static uint16_t check_noisy_pressure(lr_monitor *monitor, const lr_law_sample *sample, float share)
{
    /* Oil that rings moves the two chambers opposite ways, and one hard knock is no noise either. */
    const float most = KNOCK * LIMIT(PRESSURE_NOISE), change_b = sample->pressure_b - monitor->b.reading;
    const float a = follow(&monitor->a, sample->pressure_a, share, most, change_b);
    const float b = follow(&monitor->b, sample->pressure_b, share, most, monitor->a.change);
    const float supply = follow(&monitor->supply, sample->pressure_supply, share, most, 0.0f);
    return fmaxf(fmaxf(a, b), supply) > LIMIT(PRESSURE_NOISE) ? LR_FAULT_PRESSURE_SENSOR : 0;
}

/* A load-sensing or open-centre supply reads far less than it can give. */
static float full_supply(const lr_monitor *monitor, const lr_law_sample *sample)
{
    return fmaxf(sample->pressure_supply, CIRCUIT(SUPPLY_PRESSURE));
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
    const float supply = full_supply(monitor, sample), swing = SWING * supply;
    const float frozen = swing_a > 0.0f ? sample->pressure_b : sample->pressure_a;
    const bool clear = DRIVE(TANK_PRESSURE) + swing < frozen && frozen < supply - swing;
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

/* The value at a command of this size, on a curve whose knots are spread evenly from its start to 1. */
static float opening(const float *curve, float size)
{
    const float thirds = 3.0f * fmaxf(size - curve[0], 0.0f) / (1.0f - curve[0]);
    const uint8_t piece = thirds < 1.0f ? 0 : thirds < 2.0f ? 1 : 2;
    const float before = piece ? curve[piece] : 0.0f;
    return before + (thirds - (float)piece) * (curve[piece + 1] - before);
}

/* How far the oil of one tick would move the rod through a fully open valve. */
typedef struct {
    float shorter, longer;
} travel;

/* The lesser and greater travel that the two edges explain. It also sums the missing oil. */
static travel follow_oil(lr_monitor *monitor, const lr_law_sample *sample, const float *way, bool extending,
                         float open, float tick)
{
    const float fed = extending ? sample->pressure_a : sample->pressure_b;
    const float drained = extending ? sample->pressure_b : sample->pressure_a;
    const float fed_area = extending ? DRIVE(AREA_A) : DRIVE(AREA_B);
    const float drained_area = extending ? DRIVE(AREA_B) : DRIVE(AREA_A);
    const float inlet = way[LR_WAY_INLET], outlet = way[LR_WAY_OUTLET], tank = DRIVE(TANK_PRESSURE);
    const float most_drop = CIRCUIT(COMPENSATOR) > 0.0f ? CIRCUIT(COMPENSATOR) : LARGEST;
    const float drop = fminf(fmaxf(sample->pressure_supply - fed, 0.0f), most_drop);
    const float oil = DRIVE(VALVE_GAIN) * tick;
    const float filling = oil * inlet * sqrtf(drop) / fed_area;
    const float draining = oil * outlet * sqrtf(fmaxf(drained - tank, 0.0f)) / drained_area;

    const bool empty = open * inlet > 0.0f && fed - tank < EMPTY * full_supply(monitor, sample);
    /* A reading that jumps back is no oil lost. */
    const float advance = fmaxf(extending ? monitor->stroke.change : -monitor->stroke.change, -filling);
    monitor->unfilled = empty ? monitor->unfilled + LEAST_FLOW * open * filling - advance : 0.0f;
    const float longer = fmaxf(filling, draining);
    return (travel){inlet > 0.0f && outlet > 0.0f ? fminf(filling, draining) : longer, longer};
}

/* Sum how far the stroke runs ahead of the most that the oil explains, and behind the least. */
static void compare_travel(lr_monitor *monitor, bool extending, float least, float most)
{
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
static uint16_t check_response(lr_monitor *monitor, const lr_law_sample *sample, float command, float tick,
                               int32_t elapsed)
{
    const bool sensed = CIRCUIT(PRESSURE_SENSORS) != 0.0f, extending = command >= 0.0f;
    const float *const way = extending ? &CIRCUIT(EXTEND) : &CIRCUIT(RETRACT);
    const float least = opening(way + LR_WAY_LEAST_CURVE, fabsf(command));
    const float most = opening(way + LR_WAY_MOST_CURVE, fabsf(command));
    const travel full = sensed ? follow_oil(monitor, sample, way, extending, least, tick)
                               : (travel){way[LR_WAY_SLOWEST] * tick, way[LR_WAY_FASTEST] * tick};
    const bool supply_low = sensed && sample->pressure_supply < LIMIT(SUPPLY_MIN);
    compare_travel(monitor, extending, LEAST_FLOW * least * full.shorter - SLACK * full.longer,
                   (MOST_FLOW * most + SLACK) * full.longer);
    const float fed = extending ? sample->pressure_a : sample->pressure_b;
    const bool straining = sensed && fed > (1.0f - STALLED_DROP) * full_supply(monitor, sample);
    time_standstill(monitor, sample->stroke, (straining ? most : least) > WELL_OPEN, supply_low, elapsed);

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
    return stands && straining ? LR_FAULT_STALL : LR_FAULT_MOTION_MISMATCH;
}

uint16_t lr_monitor_check(lr_monitor *monitor, const lr_law_sample *sample, float command, int32_t elapsed)
{
    const float tick = (float)elapsed / 1e6f, share = tick / (NOISE_LAG + tick);
    uint16_t faults = check_stroke_sensor(monitor, sample, share, tick);
    if (!faults && CIRCUIT(PRESSURE_SENSORS) != 0.0f) {
        faults = check_noisy_pressure(monitor, sample, share);
        if (!faults)
            faults = check_frozen_pressure(monitor, sample);
        if (!faults)
            faults = check_overpressure(monitor, sample, elapsed);
    }
    return faults ? faults : check_response(monitor, sample, command, tick, elapsed);
}
