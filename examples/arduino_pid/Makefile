# Builds the sketch for an Uno without the Arduino IDE. On Debian: apt install make arduino-core-avr
ARDUINO ?= /usr/share/arduino/hardware/arduino/avr
SKETCH ?= arduino_pid
F_CPU ?= 16000000L
CORE = $(ARDUINO)/cores/arduino
SOURCES = $(addprefix $(CORE)/, wiring.c wiring_analog.c wiring_digital.c hooks.c main.cpp Print.cpp \
	HardwareSerial.cpp HardwareSerial0.cpp)
# Debian's compiler lacks DECIMAL_DIG, which the core expects.
# Its plain -g writes stabs, which say less than DWARF about the lines that the .elf came from.
FLAGS = -mmcu=atmega328p -DF_CPU=$(F_CPU) -DARDUINO=10807 -DDECIMAL_DIG=9 -Os -flto -gdwarf-2 -fno-exceptions \
	-fno-threadsafe-statics -ffunction-sections -fdata-sections -Wl,--gc-sections -I$(CORE) -I$(ARDUINO)/variants/standard

$(SKETCH).hex: $(SKETCH).elf
	avr-objcopy -O ihex -R .eeprom $< $@

$(SKETCH).elf: $(SKETCH).ino
	avr-g++ $(FLAGS) -std=gnu++11 -Wall -include Arduino.h -x c++ -c $< -o $(SKETCH).o
	avr-gcc $(FLAGS) -w $(SKETCH).o $(SOURCES) -lm -o $@
	rm $(SKETCH).o
