/* The firmware as a board sees it: bytes and the time go in, and the rest happens through lr_hardware. */
#ifndef LR_DEVICE_H
#define LR_DEVICE_H

#ifdef __cplusplus
extern "C" {
#endif

#include "controller.h"
#include "frame.h"
#include "hardware.h"

typedef struct {
    lr_controller controller;
    lr_reader reader;
    lr_writer writer;
    /* Set this after lr_device_start if the board reads the output, in rad or m, in the stroke's place. */
    bool measures_output;
} lr_device;

/* The hardware must outlive the device, and the device must not be moved afterwards. */
void lr_device_start(lr_device *device, const lr_hardware *hardware);

/* Hand over the bytes that have arrived. Call it every few milliseconds even with none, for the watchdog.
 * now is the board's clock in microseconds, and wraps at 2^32. */
void lr_device_receive(lr_device *device, const uint8_t *bytes, size_t count, uint32_t now);

#ifdef __cplusplus
}
#endif

#endif
