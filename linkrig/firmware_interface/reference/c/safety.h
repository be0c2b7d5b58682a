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

/* One sensor's latest change, and its zigzag: a mean that smooth motion leaves at zero. */
typedef struct {
    float reading, change, zigzag;
} lr_channel;

typedef struct {
    const float *limits, *parameters;
    lr_channel stroke, a, b, supply;
    float changed_stroke, changed_a, changed_b, moved_stroke;
    float ahead, behind, unfilled;
    int32_t overpressed, pushing, starved;
} lr_monitor;

int32_t lr_microseconds(float seconds);

bool lr_safety_is_sound(const float *limits);

/* The faults that one sample shows by itself. */
uint16_t lr_range_faults(const float *limits, const lr_law_sample *sample);

/* Begin to watch. The monitor keeps pointers to the limits and to the law's parameters. */
void lr_monitor_start(lr_monitor *monitor, const float *limits, const float *parameters,
                      const lr_law_sample *sample);

/* The first fault found, or 0, after command has been applied for elapsed microseconds. */
uint16_t lr_monitor_check(lr_monitor *monitor, const lr_law_sample *sample, float command, int32_t elapsed);

#endif
