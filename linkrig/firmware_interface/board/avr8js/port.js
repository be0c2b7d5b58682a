// avr8js's port, with the interrupts of its pins corrected.
//
// avr8js takes a write to any PCMSKn for one to PCICR, so it loses some interrupts and runs others that are off.
// It also flags no edge on INT0 or INT1 while they are masked, and repeats a level interrupt that is no longer one.
"use strict";

const PCIFR = 0x3b;
const EIFR = 0x3c;
const EIMSK = 0x3d;
const PCICR = 0x68;
const EICRA = 0x69;

// The values of the bits ISCn1:0.
const LOW_LEVEL = 0;
const ANY_EDGE = 1;
const FALLING_EDGE = 2;
const RISING_EDGE = 3;

// INT0 and INT1 are on these bits of port D.
const INTERRUPT_PINS = [2, 3];

module.exports = (avr) =>
  class Port extends avr.AVRIOPort {
    constructor(cpu, config) {
      super(cpu, config);
      // The mask only chooses the pins that set the flag from now on.
      cpu.writeHooks[config.pinChange.PCMSK] = undefined;
      // All ports share these two registers, so the hooks of whichever is made last serve them all.
      cpu.writeHooks[PCICR] = (value) => {
        for (const port of cpu.gpioPorts) cpu.updateInterruptEnable(port.PCINT, value);
      };
      // `mask` is the only bit that SBI or CBI writes.
      cpu.writeHooks[PCIFR] = (value, old, address, mask = 0xff) => {
        for (const port of cpu.gpioPorts) cpu.clearInterruptByFlag(port.PCINT, value & mask);
        return true;
      };
      if (config === avr.portDConfig) this.attachExternalInterrupts();
    }

    attachExternalInterrupts() {
      const { cpu } = this;
      cpu.writeHooks[EICRA] = cpu.writeHooks[EIMSK] = (value, old, address) => {
        cpu.data[address] = value;
        for (const pin of INTERRUPT_PINS) this.updateRequest(pin);
        return true;
      };
      cpu.writeHooks[EIFR] = (value, old, address, mask = 0xff) => {
        cpu.data[EIFR] &= ~(value & mask);
        for (const pin of INTERRUPT_PINS) this.updateRequest(pin);
        return true;
      };
    }

    // avr8js calls this whenever the level of a pin changes.
    toggleInterrupt(pin, high) {
      const { cpu } = this;
      if (cpu.data[this.portConfig.pinChange.PCMSK] & (1 << pin)) cpu.setInterruptFlag(this.PCINT);
      const interrupt = this.externalInts[pin];
      if (!interrupt) return;
      const sense = this.sense(pin);
      if (sense === ANY_EDGE || sense === (high ? RISING_EDGE : FALLING_EDGE)) cpu.data[EIFR] |= interrupt.flagMask;
      this.updateRequest(pin);
    }

    sense(pin) {
      return (this.cpu.data[EICRA] >> this.portConfig.externalInterrupts[pin].iscOffset) & 3;
    }

    // An edge asks for its interrupt through its flag. A low level has no flag, and asks for as long as it lasts.
    updateRequest(pin) {
      const { cpu } = this;
      const interrupt = this.externalInts[pin];
      let asking = cpu.data[EIFR] & interrupt.flagMask;
      interrupt.constant = this.sense(pin) === LOW_LEVEL;
      if (interrupt.constant) {
        cpu.data[EIFR] &= ~interrupt.flagMask;
        asking = !(cpu.data[this.portConfig.PIN] & (1 << pin));
      }
      if (asking && cpu.data[EIMSK] & interrupt.enableMask) cpu.queueInterrupt(interrupt);
      else cpu.clearInterrupt(interrupt, false);
    }
  };
