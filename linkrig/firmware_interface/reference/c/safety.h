/* The checks that watch a drive while it is active. They mirror safety.py; docs/reference/safety.md explains them. */
#ifndef LR_SAFETY_H
#define LR_SAFETY_H

#include <stdbool.h>
#include <stdint.h>

#include "control_law.h"

/* Indices into the array of limits, which are SI, in the order in which they are uploaded. */
enum {
    LR_SAFETY_WATCHDOG,
    LR_SAFETY_OUTPUT_MIN,
    LR_SAFETY_OUTPUT_MAX,
    LR_SAFETY_STROKE_MIN,
    LR_SAFETY_STROKE_MAX,
    LR_SAFETY_STROKE_LOW,
    LR_SAFETY_STROKE_HIGH,
    LR_SAFETY_STROKE_NOISE,
    LR_SAFETY_PRESSURE_LOW,
    LR_SAFETY_PRESSURE_HIGH,
    LR_SAFETY_PRESSURE_NOISE,
    LR_SAFETY_PRESSURE_MAX,
    LR_SAFETY_SUPPLY_MIN,
    LR_SAFETY_STALL_TIME,
    LR_SAFETY_MISMATCH,
    LR_SAFETY_COUNT
};

/* What a command in one direction makes the rod do. Each curve is its start and three knots. */
enum {
    LR_WAY_LEAST_CURVE,
    LR_WAY_MOST_CURVE = 4,
    LR_WAY_INLET = 8,
    LR_WAY_OUTLET,
    LR_WAY_SLOWEST,
    LR_WAY_FASTEST,
    LR_WAY_COUNT
};

/* Indices into the array that describes the hydraulic circuit. */
enum {
    LR_CIRCUIT_PRESSURE_SENSORS,
    LR_CIRCUIT_SUPPLY_PRESSURE,
    LR_CIRCUIT_COMPENSATOR,
    LR_CIRCUIT_EXTEND,
    LR_CIRCUIT_RETRACT = LR_CIRCUIT_EXTEND + LR_WAY_COUNT,
    LR_CIRCUIT_COUNT = LR_CIRCUIT_RETRACT + LR_WAY_COUNT
};

/* One sensor's latest change, and its zigzag: a mean that smooth motion leaves at zero. */
typedef struct {
    float reading, change, zigzag;
} lr_channel;

typedef struct {
    const float *limits, *parameters, *circuit;
    lr_channel stroke, a, b, supply;
    float changed_stroke, changed_a, changed_b, moved_stroke;
    float ahead, behind, unfilled;
    int32_t overpressed, pushing, starved;
} lr_monitor;

int32_t lr_microseconds(float seconds);

/* False too if one is NaN or absurdly large. */
bool lr_none_negative(const float *values, uint8_t count);

bool lr_safety_is_sound(const float *limits);

bool lr_circuit_is_sound(const float *circuit);

/* Describe three pressure sensors, and a linear valve with four equal edges. */
void lr_plain_circuit(float *circuit, float overlap);

/* The faults that one sample shows by itself. */
uint16_t lr_range_faults(const float *limits, const float *circuit, const lr_law_sample *sample);

/* Begin to watch. The monitor keeps pointers to the three arrays. */
void lr_monitor_start(lr_monitor *monitor, const float *limits, const float *parameters, const float *circuit,
                      const lr_law_sample *sample);

/* The first fault found, or 0, after command has been applied for elapsed microseconds. */
uint16_t lr_monitor_check(lr_monitor *monitor, const lr_law_sample *sample, float command, int32_t elapsed);

#endif
