/* The least program that links all of the firmware on an ATmega328P, for its size. */
#include <avr/io.h>

#include "device.h"

static void send_frame(const uint8_t *bytes, size_t count)
{
    while (count--)
        UDR0 = *bytes++;
}

int main(void)
{
    static const lr_hardware hardware = {"avr", send_frame, NULL, NULL};
    static lr_device device;
    lr_device_start(&device, &hardware);
    for (;;) {
        const uint8_t byte = UDR0;
        lr_device_receive(&device, &byte, 1, TCNT1);
    }
}
