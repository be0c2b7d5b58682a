/* The controller by itself on an Arduino Uno, an ATmega328P at 16 MHz. It has run only in an emulator.
 *
 *   A0         the stroke, or the output if the rig has an angle sensor
 *   A1 A2 A3   the pressures A, B and supply, if the rig has those sensors
 *   A4         the setpoint, over LR_RIG_OUTPUT_SENSOR_LOW to _HIGH
 *   D7 D6      enable and reset: switches that close to ground
 *   D5         stop: a contact to ground that opens, so that a broken wire stops it too
 *   D9 D10     the coils that extend and retract, by PWM at 1 kHz
 *   D12 D13    high while a tick is worked out, and while a fault is latched
 *
 * If the rig's position sensor is finer than the Uno's 10 bits, the position and the setpoint go to AIN0 and
 * AIN1 of an ADS1115 instead, on A4 and A5.
 *
 * Each analogue signal spans 0.5 to 4.5 V over its range, so a broken or shorted wire reads out of range. */
#include <avr/interrupt.h>
#include <avr/sleep.h>
#include <avr/wdt.h>
#include <math.h>

#include "analog.h"
#include "linkrig_rig.h"
#include "standalone.h"

#if LR_RIG_MEASURES_OUTPUT
#define POSITION_RANGE LR_RIG_OUTPUT_SENSOR_LOW, LR_RIG_OUTPUT_SENSOR_HIGH
#else
#define POSITION_RANGE LR_RIG_STROKE_SENSOR_LOW, LR_RIG_STROKE_SENSOR_HIGH
#endif
#define PRESSURE_RANGE LR_RIG_PRESSURE_SENSOR_LOW, LR_RIG_PRESSURE_SENSOR_HIGH

/* The Uno's converter has 819 steps from 0.5 to 4.5 V, and a sensor of 10 bits is taken to suit it. */
#if LR_RIG_POSITION_STEPS > 1024
#define READ_POSITION() read_ads1115(0)
#define READ_SETPOINT() read_ads1115(1)
#define FLICKER STEPS(0.002f)
#else
#define READ_POSITION() read_pin(0)
#define READ_SETPOINT() read_pin(4)
#define FLICKER STEPS(0.006f)
#endif

enum { PRESSURE_A = 1, PRESSURE_B, PRESSURE_SUPPLY };
enum { FULL_DUTY = 1000, PWM_MICROSECONDS = 1000, STEADY_TICKS = 20 };

static volatile uint32_t microseconds;

ISR(TIMER1_OVF_vect) { microseconds += PWM_MICROSECONDS; }

static float scaled(int16_t steps, float low, float high)
{
    return low + (float)(steps - STEPS(0.5f)) * ((high - low) / STEPS(4.0f));
}

static void read_sensors(lr_readings *readings)
{
    readings->stroke = scaled(READ_POSITION(), POSITION_RANGE);
#if LR_RIG_HAS_PRESSURE_SENSORS
    readings->pressure_a = scaled(read_pin(PRESSURE_A), PRESSURE_RANGE);
    readings->pressure_b = scaled(read_pin(PRESSURE_B), PRESSURE_RANGE);
    readings->pressure_supply = scaled(read_pin(PRESSURE_SUPPLY), PRESSURE_RANGE);
#endif
}

/* Every flicker would start a move, so a change as small as that is taken only once it has lasted. */
static float read_setpoint(void)
{
    static int16_t held, last;
    static uint8_t steady;
    const int16_t steps = READ_SETPOINT();
    steady = steps == last ? (uint8_t)(steady + 1) : 0;
    last = steps;
    if (steps > held + FLICKER || steps < held - FLICKER || steady == STEADY_TICKS)
        held = steps;
    const bool sound = held > STEPS(0.25f) && held < STEPS(4.75f);
    return sound ? scaled(held, LR_RIG_OUTPUT_SENSOR_LOW, LR_RIG_OUTPUT_SENSOR_HIGH) : NAN;
}

static uint8_t read_switches(void)
{
    const uint8_t pins = PIND;
    return (uint8_t)((pins & _BV(PD7) ? 0 : LR_CONTROL_ENABLE) | (pins & _BV(PD6) ? 0 : LR_CONTROL_RESET)
                     | (pins & _BV(PD5) ? LR_CONTROL_STOP : 0));
}

/* The idle coil is written first, so that the timer never takes up a duty for both. */
static void drive_valve(float command)
{
    const uint16_t duty = (uint16_t)(fabsf(command) * FULL_DUTY + 0.5f);
    if (command > 0.0f) {
        OCR1B = 0;
        OCR1A = duty;
    } else {
        OCR1A = 0;
        OCR1B = duty;
    }
}

static void start_board(void)
{
    /* After the watchdog has reset the chip, it stays on until its flag is cleared. */
    MCUSR = 0;
    wdt_enable(WDTO_60MS);
    PORTD = _BV(PD5) | _BV(PD6) | _BV(PD7);
    /* Phase-correct PWM, in which a duty of zero gives no spike. Each period also counts the clock on. */
    ICR1 = FULL_DUTY;
    TCCR1A = _BV(COM1A1) | _BV(COM1B1) | _BV(WGM11);
    TCCR1B = _BV(WGM13) | _BV(CS11);
    TIMSK1 = _BV(TOIE1);
    DDRB = _BV(PB1) | _BV(PB2) | _BV(PB4) | _BV(PB5);
    start_analog();
    sleep_enable();
    sei();
}

static uint32_t wait_until(uint32_t due)
{
    for (;;) {
        wdt_reset();
        cli();
        const uint32_t now = microseconds;
        if ((int32_t)(now - due) >= 0) {
            sei();
            return now;
        }
        /* The instruction after sei runs before any interrupt, so no wake-up is missed. */
        sei();
        sleep_cpu();
    }
}

int main(void)
{
    static const lr_hardware hardware = {"linkrig reference (C, Uno)", NULL, read_sensors, drive_valve};
    static lr_standalone standalone;
    start_board();
    lr_standalone_start(&standalone, &hardware);
    for (uint32_t due = LR_RIG_TICK_US;; due += LR_RIG_TICK_US) {
        const uint32_t now = wait_until(due);
        /* Ticks that there was no time for are dropped. */
        if (now - due > LR_RIG_TICK_US)
            due = now;
        PORTB |= _BV(PB4);
        const float setpoint = read_setpoint();
        lr_standalone_tick(&standalone, now, read_switches(), setpoint);
        PORTB = standalone.controller.faults ? _BV(PB5) : 0;
    }
}
