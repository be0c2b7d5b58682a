/* The vector table, and what must happen before main. */
#include "board.h"

enum { RESET = 1, NMI, HARD_FAULT, SYSTICK = 15, FIRST_IRQ };

extern uint32_t data_in_flash[], data_start[], data_end[], bss_start[], bss_end[], stack_top[];

/* A reset releases every pin, which is safer than hanging with the valve open. */
static void on_crash(void)
{
    SCB_AIRCR = AIRCR_RESET;
    for (;;) {
    }
}

void on_reset(void)
{
    /* First of all, because any function that uses floats may touch the FPU on entry. */
    SCB_CPACR |= CPACR_FPU;
    __asm__ volatile("dsb\n isb" ::: "memory");
    for (uint32_t *from = data_in_flash, *to = data_start; to < data_end;)
        *to++ = *from++;
    for (uint32_t *to = bss_start; to < bss_end;)
        *to++ = 0;
    main();
    on_crash();
}

__attribute__((section(".vectors"), used)) static const union {
    uint32_t *stack;
    void (*handler)(void);
} vectors[] = {
    {.stack = stack_top},
    [RESET] = {.handler = on_reset},
    [NMI] = {.handler = on_crash},
    [HARD_FAULT] = {.handler = on_crash},
    [SYSTICK] = {.handler = on_systick},
    [FIRST_IRQ + USART1_IRQ] = {.handler = on_usart1},
};
