#include "analog.h"

#include <avr/io.h>
#include <stdbool.h>
#include <util/twi.h>

enum { ADDRESS = 0x48, CONVERSION = 0, CONFIG = 1 };
/* One conversion against ground, up to 6.144 V, at 860 a second and with no comparator. */
enum { CONFIG_HIGH = 0xC1, CONFIG_LOW = 0xE3, MOST_POLLS = 40 };

static bool bus_failed;

void start_analog(void)
{
    ADCSRA = _BV(ADEN) | _BV(ADPS2) | _BV(ADPS1) | _BV(ADPS0);
    TWBR = 12; /* 400 kHz */
}

int16_t read_pin(uint8_t pin)
{
    ADMUX = (uint8_t)(_BV(REFS0) | pin);
    ADCSRA |= _BV(ADSC);
    loop_until_bit_is_clear(ADCSRA, ADSC);
    /* The converter rounds down, so half a count is added. A count of 5 V / 1024 is 625 / 24 steps. */
    return (int16_t)((2 * (int32_t)ADC + 1) * 625 / 48);
}

/* One step on the I2C bus. After a step has failed, the others do nothing. */
static void bus_step(uint8_t action, uint8_t wanted_status)
{
    if (bus_failed)
        return;
    TWCR = (uint8_t)(_BV(TWINT) | _BV(TWEN) | action);
    uint16_t patience = 1000;
    while (bit_is_clear(TWCR, TWINT) && --patience) {
    }
    bus_failed = !patience || TW_STATUS != wanted_status;
}

static void bus_send(uint8_t byte, uint8_t wanted_status)
{
    TWDR = byte;
    bus_step(0, wanted_status);
}

static void bus_stop(void)
{
    TWCR = _BV(TWINT) | _BV(TWEN) | _BV(TWSTO);
    for (uint8_t patience = 255; bit_is_set(TWCR, TWSTO) && patience; patience--) {
    }
}

static void point_at(uint8_t place)
{
    bus_step(_BV(TWSTA), TW_START);
    bus_send(ADDRESS << 1 | TW_WRITE, TW_MT_SLA_ACK);
    bus_send(place, TW_MT_DATA_ACK);
}

/* The register that was last pointed at. */
static int16_t read_register(void)
{
    bus_step(_BV(TWSTA), TW_START);
    bus_send(ADDRESS << 1 | TW_READ, TW_MR_SLA_ACK);
    bus_step(_BV(TWEA), TW_MR_DATA_ACK);
    const uint16_t high = TWDR;
    bus_step(0, TW_MR_DATA_NACK);
    const uint16_t value = (uint16_t)(high << 8 | TWDR);
    bus_stop();
    return (int16_t)value;
}

int16_t read_ads1115(uint8_t input)
{
    bus_failed = false;
    point_at(CONFIG);
    bus_send((uint8_t)(CONFIG_HIGH | input << 4), TW_MT_DATA_ACK);
    bus_send(CONFIG_LOW, TW_MT_DATA_ACK);
    bus_stop();
    /* The top bit is set again once the conversion is done. */
    for (uint8_t polls = 0; !bus_failed && read_register() >= 0; polls++)
        bus_failed |= polls > MOST_POLLS;
    point_at(CONVERSION);
    bus_stop();
    const int16_t steps = read_register();
    if (bus_failed)
        TWCR = 0;
    return bus_failed ? 0 : steps;
}
