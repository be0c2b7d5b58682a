# make posix       build/posix/firmware, a process that prints the port to bench
# make stm32f405   build/stm32f405/firmware.elf
# make qemu        run that image; QEMU prints the port to bench
# make avr         build/avr/liblinkrig.a, the portable part for an 8-bit board
# make atmega328p  build/atmega328p/firmware.elf, which a host ticks over the UART
# make uno         build/uno/firmware.hex, which runs with no PC; it needs linkrig firmware RIG

CFLAGS ?= -O2
ARM ?= arm-none-eabi-
AVR ?= avr-
MCU ?= atmega328p
# QEMU's clock. A real chip on its internal oscillator needs CORE_HZ=16000000.
CORE_HZ ?= 168000000
# USART1's clock. APB2 runs at 84 MHz at most, so a faster core's is taken to be halved.
PCLK2_HZ ?= $(shell echo $$(($(CORE_HZ) > 84000000 ? $(CORE_HZ) / 2 : $(CORE_HZ))))
BAUD ?= 115200

CORE = control_law.c controller.c device.c frame.c pid.c safety.c three_point.c trajectory.c
NEEDS = $(CORE) $(wildcard *.h) Makefile
WARNINGS = -Wall -Wextra -Wpedantic -Wconversion -Wshadow -Wstrict-prototypes
# Without fused multiply-adds, a PC and the STM32 give the same commands to the last bit.
COMMON = -std=c99 -ffp-contract=off -I. $(WARNINGS) $(CFLAGS)
SMALL = -Os -ffunction-sections -fdata-sections

.PHONY: posix stm32f405 qemu avr atmega328p uno clean FORCE
posix: build/posix/firmware
stm32f405: build/stm32f405/firmware.elf
avr: build/avr/liblinkrig.a
atmega328p: build/atmega328p/firmware.elf
uno: build/uno/firmware.hex

build/posix/firmware: ports/posix/main.c $(NEEDS)
	@mkdir -p $(@D)
	$(CC) $(COMMON) -Wdouble-promotion $< $(CORE) -lm -o $@

# Always rebuilt, so that an image for one clock is never taken for another's.
build/stm32f405/firmware.elf: FORCE
	@mkdir -p $(@D)
	$(ARM)gcc $(COMMON) $(SMALL) -Wdouble-promotion -fno-math-errno \
		-DCORE_HZ=$(CORE_HZ) -DPCLK2_HZ=$(PCLK2_HZ) -DBAUD=$(BAUD) \
		-mcpu=cortex-m4 -mthumb -mfloat-abi=hard -mfpu=fpv4-sp-d16 -nostartfiles --specs=nano.specs \
		-T ports/stm32f405/memory.ld -Wl,--gc-sections ports/stm32f405/*.c $(CORE) -lm -o $@
	$(ARM)size $@

qemu: build/stm32f405/firmware.elf
	qemu-system-arm -M netduinoplus2 -display none -monitor none -serial pty -kernel $<

build/avr/liblinkrig.a: FORCE
	@mkdir -p $(@D)
	cd $(@D) && $(AVR)gcc $(COMMON) $(SMALL) -mmcu=$(MCU) -c $(CORE:%=../../%)
	$(AVR)ar rcs $@ $(CORE:%.c=$(@D)/%.o)

build/atmega328p/firmware.elf: FORCE
	@mkdir -p $(@D)
	$(AVR)gcc $(COMMON) $(SMALL) -mmcu=atmega328p -Wl,--gc-sections ports/atmega328p/main.c $(CORE) -lm -o $@
	$(AVR)size $@

build/uno/firmware.hex: linkrig_rig.h FORCE
	@mkdir -p $(@D)
	$(AVR)gcc $(COMMON) $(SMALL) -mmcu=atmega328p -mcall-prologues -mrelax -Wl,--gc-sections \
		ports/uno/*.c standalone.c $(CORE) -lm -o $(@:.hex=.elf)
	$(AVR)objcopy -O ihex -R .eeprom $(@:.hex=.elf) $@
	$(AVR)size $(@:.hex=.elf)

linkrig_rig.h:
	@echo "This needs a rig's header; write it with: linkrig firmware RIG --out $(CURDIR)" >&2; exit 1

clean:
	rm -rf build
