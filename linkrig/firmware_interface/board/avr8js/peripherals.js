// avr8js's ADC and UART, corrected where they differ from the ATmega328P's data sheet.
// Its timers and its watchdog differ too much for that, and are replaced.
"use strict";

const Timer = require("./timer.js");
const Watchdog = require("./watchdog.js");

const ADEN = 0x80;
const ADSC = 0x40;
const ADATE = 0x20;
const ADIF = 0x10;
// This is the value that avr8js gives the chip's temperature sensor, for 25 °C.
const TEMPERATURE_SENSOR_VOLTS = 0.378125;

const RXC = 0x80;
const TXC = 0x40;
const UDRE = 0x20;
// The receiver's two-byte buffer and its shift register.
const RECEIVER_BYTES = 3;

module.exports = (avr) => {
  const Port = require("./port.js")(avr);

  // Adds free running, and the flag that is cleared by writing a one to it.
  class Adc extends avr.AVRADC {
    constructor(cpu, supply, voltsAt, onOtherTrigger) {
      super(cpu, avr.adcConfig);
      this.avcc = this.aref = supply;
      const { ADCSRA, ADCSRB } = avr.adcConfig;
      // Only one conversion runs at a time, so one callback serves them all, where avr8js makes one for each.
      let result = 0;
      const complete = () => this.completeADCRead(result);
      this.onADCRead = (input) => {
        let volts = TEMPERATURE_SENSOR_VOLTS;
        if (input.type === avr.ADCMuxInputType.SingleEnded) volts = voltsAt(input.channel);
        else if (input.type === avr.ADCMuxInputType.Constant) volts = input.voltage;
        result = Math.min(Math.max(Math.floor((volts / this.referenceVoltage) * 1024), 0), 1023);
        cpu.addClockEvent(complete, this.sampleCycles);
      };
      const write = cpu.writeHooks[ADCSRA];
      cpu.writeHooks[ADCSRA] = (value, old, address, mask) => {
        if (value & ADATE && cpu.data[ADCSRB] & 7) onOtherTrigger();
        if (value & ADIF) cpu.clearInterrupt(this.ADC);
        const kept = (cpu.data[ADCSRA] & ADIF) | (this.converting ? ADSC : 0);
        write((value & ~ADIF) | kept, old, address, mask);
        return true;
      };
    }

    completeADCRead(value) {
      super.completeADCRead(value);
      const { cpu, config } = this;
      const control = cpu.data[config.ADCSRA];
      if (control & ADEN && control & ADATE) cpu.writeData(config.ADCSRA, (control & ~ADIF) | ADSC);
    }
  }

  // Adds the receiver's buffer. avr8js also drops a received byte whenever the firmware writes a control register.
  class Usart extends avr.AVRUSART {
    constructor(cpu, hertz) {
      super(cpu, avr.usart0Config, hertz);
      const { UCSRA, UCSRB, UDR } = avr.usart0Config;
      this.received = [];
      const writeA = cpu.writeHooks[UCSRA];
      cpu.writeHooks[UCSRA] = (value, old) => {
        writeA(value, old);
        cpu.data[UCSRA] |= old & (RXC | UDRE | (TXC & ~value));
        return true;
      };
      const writeB = cpu.writeHooks[UCSRB];
      cpu.writeHooks[UCSRB] = (value, old) => {
        writeB(value, old);
        if (!this.rxEnable) this.received.length = 0;
        this.flagReceived();
        return true;
      };
      cpu.readHooks[UDR] = () => {
        const byte = this.received.shift() ?? 0;
        this.flagReceived();
        return byte;
      };
    }

    // Says whether the receiver is on. A byte that finds its buffer full is lost, as on the chip.
    receive(byte) {
      if (this.rxEnable && this.received.length < RECEIVER_BYTES) this.received.push(byte);
      this.flagReceived();
      return this.rxEnable;
    }

    flagReceived() {
      if (this.received.length) this.cpu.setInterruptFlag(this.RXC);
      else this.cpu.clearInterrupt(this.RXC);
    }
  }

  return { Port, Timer, Adc, Usart, Watchdog };
};
