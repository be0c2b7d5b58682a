/* All that a board provides. */
#ifndef LR_HARDWARE_H
#define LR_HARDWARE_H

#include <stddef.h>
#include <stdint.h>

/* The stroke in m, and gauge pressures in Pa. Chamber A increases the stroke. A machine with no pressure
 * sensors leaves those alone. */
typedef struct {
    float stroke, pressure_a, pressure_b, pressure_supply;
} lr_readings;

typedef struct {
    /* Shown in the bench's logs. Up to 64 bytes are sent. */
    const char *name;
    /* Send one whole frame. It must not wait for the host to read. */
    void (*send)(const uint8_t *bytes, size_t count);
    /* A real rig's sensors and valve (-1 to 1), or both NULL. Never called while the plant is simulated. */
    void (*read)(lr_readings *readings);
    void (*drive)(float command);
} lr_hardware;

#endif
