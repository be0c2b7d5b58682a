/* The firmware on an STM32F405, over USART1 (PA9 sends, PA10 receives). It has run only in QEMU.
 *
 * The clocks are left alone: QEMU runs at 168 MHz whatever is set, and a real chip wakes at 16 MHz. */
#include "board.h"
#include "device.h"

/* With 16 samples a bit, the baud rate is PCLK2 / BRR, and BRR is 16 to 65535. */
#define UART_DIVIDER ((PCLK2_HZ + BAUD / 2) / BAUD)

#if PCLK2_HZ > 84000000 || PCLK2_HZ > CORE_HZ
#error "PCLK2_HZ can be neither over 84 MHz nor over CORE_HZ; give the core's clock divided by APB2's prescaler"
#elif BAUD < 1 || UART_DIVIDER > 65535
#error "BAUD is too low for USART1; give at least PCLK2_HZ / 65535"
#elif UART_DIVIDER < 16
#error "BAUD is too high for USART1; give at most PCLK2_HZ / 16"
#elif 100 * PCLK2_HZ > 102 * UART_DIVIDER * BAUD || 100 * PCLK2_HZ < 98 * UART_DIVIDER * BAUD
#error "USART1 would miss BAUD by over 2 %; give PCLK2_HZ divided by a whole number, such as 1000000 at 16 MHz"
#endif

static volatile uint32_t microseconds;
/* The 8-bit indices wrap with the ring. When it is full, the CRC catches what was lost. */
static volatile uint8_t ring[256], received, taken;

void on_systick(void) { microseconds += 1000u; }

void on_usart1(void)
{
    /* Reading the status and then the data also clears an overrun. */
    const bool arrived = USART1_SR & USART_RXNE;
    const uint8_t byte = (uint8_t)USART1_DR;
    if (arrived && (uint8_t)(received + 1u) != taken)
        ring[received++] = byte;
}

static void send_frame(const uint8_t *bytes, size_t count)
{
    for (size_t at = 0; at < count; at++) {
        while (!(USART1_SR & USART_TXE)) {
        }
        USART1_DR = bytes[at];
    }
}

static void start_uart(void)
{
    RCC_AHB1ENR |= AHB1_GPIOA;
    RCC_APB2ENR |= APB2_USART1;
    (void)RCC_APB2ENR; /* The clocks take two cycles to arrive. */
    GPIOA_AFRH |= 0x770u; /* PA9 and PA10: alternate function 7 */
    GPIOA_MODER |= 0xAu << 18;
    USART1_BRR = UART_DIVIDER;
    USART1_CR1 = USART_UE | USART_TE | USART_RE | USART_RXNEIE;
    NVIC_ENABLE(USART1_IRQ);
}

static void start_clock(void)
{
    SYSTICK_RELOAD = CORE_HZ / 1000 - 1;
    SYSTICK_VALUE = 0;
    SYSTICK_CONTROL = SYSTICK_RUN_ON_CORE_CLOCK;
}

/* With interrupts masked, a byte that comes between the test and the sleep still ends the sleep. */
static void sleep_if_idle(void)
{
    __asm__ volatile("cpsid i" ::: "memory");
    if (taken == received)
        __asm__ volatile("wfi");
    __asm__ volatile("cpsie i" ::: "memory");
}

int main(void)
{
    static const lr_hardware hardware = {"linkrig reference (C, STM32F405)", send_frame, NULL, NULL};
    static lr_device device;
    lr_device_start(&device, &hardware);
    start_clock();
    start_uart();
    for (;;) {
        uint8_t bytes[32];
        size_t count = 0;
        sleep_if_idle();
        while (count < sizeof bytes && taken != received)
            bytes[count++] = ring[taken++];
        lr_device_receive(&device, bytes, count, microseconds);
    }
}
