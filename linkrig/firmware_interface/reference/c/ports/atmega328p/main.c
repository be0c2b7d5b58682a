/* The firmware under a host, on an ATmega328P at 16 MHz, as on an Arduino Uno. It has run only in emulators. */
#include <avr/interrupt.h>

#include "device.h"

static volatile uint8_t ring[256], received, taken;

ISR(USART_RX_vect) { ring[received++] = UDR0; }

static void send_frame(const uint8_t *bytes, size_t count)
{
    while (count--) {
        loop_until_bit_is_set(UCSR0A, UDRE0);
        UDR0 = *bytes++;
    }
}

int main(void)
{
    static const lr_hardware hardware = {"linkrig reference (C, ATmega328P)", send_frame, NULL, NULL};
    static lr_device device;
    uint32_t now = 0;
    uint16_t counted = 0;

    UCSR0A = 1 << U2X0;
    UBRR0 = 16; /* 115200 baud */
    UCSR0B = 1 << RXEN0 | 1 << TXEN0 | 1 << RXCIE0;
    TCCR1B = 1 << CS11 | 1 << CS10; /* 4 microseconds a count */
    lr_device_start(&device, &hardware);
    sei();
    for (;;) {
        const uint16_t step = (uint16_t)(TCNT1 - counted);
        counted = (uint16_t)(counted + step);
        now += 4ul * step;
        const size_t count = taken != received;
        const uint8_t byte = count ? ring[taken++] : 0;
        lr_device_receive(&device, &byte, count, now);
    }
}
