/* The registers that this port uses, and its interrupt handlers. */
#ifndef BOARD_H
#define BOARD_H

#include <stdint.h>

#define REGISTER(address) (*(volatile uint32_t *)(address))

#define SYSTICK_CONTROL REGISTER(0xE000E010u)
#define SYSTICK_RELOAD REGISTER(0xE000E014u)
#define SYSTICK_VALUE REGISTER(0xE000E018u)
#define NVIC_ENABLE(irq) (REGISTER(0xE000E100u + 4u * ((irq) / 32u)) = 1u << (irq) % 32u)
#define SCB_AIRCR REGISTER(0xE000ED0Cu)
#define SCB_CPACR REGISTER(0xE000ED88u)
#define RCC_AHB1ENR REGISTER(0x40023830u)
#define RCC_APB2ENR REGISTER(0x40023844u)
#define GPIOA_MODER REGISTER(0x40020000u)
#define GPIOA_AFRH REGISTER(0x40020024u)
#define USART1_SR REGISTER(0x40011000u)
#define USART1_DR REGISTER(0x40011004u)
#define USART1_BRR REGISTER(0x40011008u)
#define USART1_CR1 REGISTER(0x4001100Cu)

#define SYSTICK_RUN_ON_CORE_CLOCK 7u
#define AIRCR_RESET 0x05FA0004u
#define CPACR_FPU (0xFu << 20)
#define AHB1_GPIOA (1u << 0)
#define APB2_USART1 (1u << 4)
#define USART_RE (1u << 2)
#define USART_TE (1u << 3)
#define USART_RXNE (1u << 5)
#define USART_RXNEIE (1u << 5)
#define USART_TXE (1u << 7)
#define USART_UE (1u << 13)
#define USART1_IRQ 37u

void on_reset(void);
void on_systick(void);
void on_usart1(void);
int main(void);

#endif
