/* Runs a program on simavr's ATmega328P, and prints what it does.
 *
 * Usage: simavr_trace CYCLES < FLASH, where FLASH is the program's raw bytes. Each line of the output is one of:
 *
 *     edge CYCLE HIGH DRIVEN    the outputs among D2 to A5 changed; both are masks of Arduino's pin numbers
 *     byte CYCLE VALUE          the UART sent a byte
 *     reset CYCLE               the chip started again
 */
#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include <simavr/avr_ioport.h>
#include <simavr/avr_uart.h>
#include <simavr/sim_avr.h>

/* D0 and D1 are left out, because they are the UART's. */
#define WATCHED 0xFFFFCu

static const struct {
    char name;
    int direction_register, first_pin, pin_count;
} PORTS[] = {{'D', 0x2A, 0, 8}, {'B', 0x24, 8, 6}, {'C', 0x27, 14, 6}};
#define PORT_COUNT 3

static avr_t *chip;
static uint32_t levels;

static void note_level(avr_irq_t *irq, uint32_t value, void *pin)
{
    uint32_t bit = 1u << (uintptr_t)pin;
    (void)irq;
    /* A timer sets further flags above the level. */
    levels = (value & 0xFF) ? levels | bit : levels & ~bit;
}

static void print_byte(avr_irq_t *irq, uint32_t value, void *unused)
{
    (void)irq, (void)unused;
    printf("byte %" PRIu64 " %" PRIu32 "\n", chip->cycle, value);
}

static void print_reset(avr_t *avr)
{
    printf("reset %" PRIu64 "\n", avr->cycle);
}

static void log_nothing(avr_t *avr, const int level, const char *format, va_list arguments)
{
    (void)avr, (void)level, (void)format, (void)arguments;
}

/* simavr would otherwise wait in real time while the chip sleeps. */
static void skip_sleep(avr_t *avr, avr_cycle_count_t cycles)
{
    (void)avr, (void)cycles;
}

static uint32_t driven_pins(void)
{
    uint32_t driven = 0;
    for (int port = 0; port < PORT_COUNT; port++) {
        uint32_t all = (1u << PORTS[port].pin_count) - 1;
        driven |= (chip->data[PORTS[port].direction_register] & all) << PORTS[port].first_pin;
    }
    return driven & WATCHED;
}

static void listen(void)
{
    /* With its usual flags the UART prints lines by itself, and sleeps in real time while it is polled. */
    uint32_t no_flags = 0;
    avr_ioctl(chip, AVR_IOCTL_UART_SET_FLAGS('0'), &no_flags);
    avr_irq_register_notify(avr_io_getirq(chip, AVR_IOCTL_UART_GETIRQ('0'), UART_IRQ_OUTPUT), print_byte, NULL);

    for (int port = 0; port < PORT_COUNT; port++) {
        for (int bit = 0; bit < PORTS[port].pin_count; bit++) {
            avr_irq_t *irq = avr_io_getirq(chip, AVR_IOCTL_IOPORT_GETIRQ(PORTS[port].name), bit);
            avr_irq_register_notify(irq, note_level, (void *)(uintptr_t)(PORTS[port].first_pin + bit));
        }
    }
    chip->reset = print_reset;
}

int main(int argc, char **argv)
{
    if (argc != 2) {
        fputs("usage: simavr_trace CYCLES < FLASH\n", stderr);
        return 2;
    }
    avr_cycle_count_t until = strtoull(argv[1], NULL, 10);

    avr_global_logger_set(log_nothing);
    chip = avr_make_mcu_by_name("atmega328p");
    avr_init(chip);
    chip->frequency = 16000000;
    chip->codeend = fread(chip->flash, 1, chip->flashend + 1, stdin);
    chip->sleep = skip_sleep;
    listen();

    uint32_t last_high = 0, last_driven = 0;
    while (chip->cycle < until) {
        avr_cycle_count_t began = chip->cycle;
        int state = avr_run(chip);
        if (state != cpu_Running && state != cpu_Sleeping) {
            fputs("the program stopped or crashed\n", stderr);
            return 1;
        }
        uint32_t driven = driven_pins(), high = levels & driven;
        if (high != last_high || driven != last_driven) {
            printf("edge %" PRIu64 " %" PRIu32 " %" PRIu32 "\n", began, high, driven);
        }
        last_high = high;
        last_driven = driven;
    }
    return 0;
}
