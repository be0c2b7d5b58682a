/* Voltages from the Uno's own converter and from an ADS1115, both in the ADS1115's steps of 187.5 uV. */
#ifndef ANALOG_H
#define ANALOG_H

#include <stdint.h>

#define STEPS(volts) ((int16_t)((volts) / 187.5e-6f + 0.5f))

void start_analog(void);

/* A0 to A5. It takes 0.1 ms. */
int16_t read_pin(uint8_t pin);

/* AIN0 to AIN3 of an ADS1115 at 0x48. It takes 1.5 ms, and gives 0 if the chip does not answer. */
int16_t read_ads1115(uint8_t input);

#endif
