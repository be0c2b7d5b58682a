// Executes the firmware from one reset to the next, and notices the ways in which it crashes.
//
// avr8js executes one instruction at a time. Paths that are taken often are recorded as it does, and from then on run
// as translated traces. Both ways give the same result, cycle for cycle.
"use strict";

const splitInstructions = require("./handlers.js");
const { FLASH_WORDS, SREG } = require("./memory_map.js");
const { ORDINARY, CALL, ENDLESS, SLEEP, SELF_PROGRAM, RESET_VECTOR, pointerOf } = require("./opcodes.js");
const { STEPS_WANTED, choosePath } = require("./path.js");
const StackGuard = require("./stack_guard.js");
const parseFunction = require("./syntax.js");
const translate = require("./trace.js");
const {
  DEADLINE, DONE, INTERRUPT_WAITING, PASS_START, READ, RESET_WATCHDOG, STACK_FLOOR,
  TIMER_COUNT, TIMER_DIRECTION, TIMER_SHIFT, TIMER_TICKED_AT,
} = require("./trace_memory.js");

const SMCR = 0x53;
// A recording that is interrupted is tried again this often, and then used as far as it got.
const MOST_RETRIES = 3;
// A trace that leaves with more cycles than this to spare has left its path, rather than run out of time.
const SPARE_CYCLES = 48;
// Keeps a count of cycles among the small integers, which JavaScript handles fastest.
const MOST_CYCLES = 1 << 29;

module.exports = (avr) => {
  const { avrInstruction } = avr;
  const handlerOf = splitInstructions(avrInstruction);
  const decoder = parseFunction(avrInstruction.toString()).find(([kind]) => kind === "if");

  return class Processor {
    // `note` is called with the kind of each upset.
    constructor(cpu, program, timer0, variablesEnd, note) {
      this.cpu = cpu;
      this.program = program;
      this.timer0 = timer0;
      this.note = note;
      this.stack = new StackGuard(cpu, variablesEnd);
      this.started = this.asleep = this.halted = false;
      this.pauseAt = this.traceCalledAt = 0;
      program.processor = this;
      // While there is a watcher, it is shown each instruction before that is executed, except in loops that wait.
      this.watcher = null;
      this.undo = new Uint8Array(cpu.data.length);
    }

    // Runs to the first instruction that begins at or after `cycle`. It returns early if the chip sleeps, wakes or halts.
    runUntil(cycle) {
      this.pauseAt = cycle;
      if (this.asleep || this.halted) this.idle();
      else if (this.watcher) this.executeWatched();
      else this.execute();
    }

    pause() {
      this.pauseAt = 0;
    }

    // Gives the time from the cycle `since` until something other than an instruction must happen.
    cyclesFree(since) {
      const event = this.cpu.nextClockEvent;
      const until = event !== null && event.cycles < this.pauseAt ? event.cycles : this.pauseAt;
      return Math.min(until - since, MOST_CYCLES) | 0;
    }

    execute() {
      const { cpu, program } = this;
      const { arrivals, traces, hot } = program;
      // A new trace may begin where the firmware has jumped to, and where it went on after leaving a trace.
      let arrived = false;
      let leftTrace = false;
      while (cpu.cycles < this.pauseAt) {
        const { pc } = cpu;
        const trace = traces[pc];
        if (trace && this.cyclesFree(cpu.cycles) < trace.leastCycles) {
          // An event is too near for the trace to begin, which is no reason for another trace to begin after it.
          leftTrace = false;
        } else if (trace) {
          if (this.runTrace(trace)) {
            const hasTime = this.cyclesFree(cpu.cycles) > SPARE_CYCLES;
            arrived = hasTime && cpu.pc === trace.addresses[trace.length];
            leftTrace = hasTime && !arrived;
            cpu.tick();
            continue;
          }
          leftTrace = true;
        } else if (arrived && ++arrivals[pc] >= hot) {
          arrivals[pc] = 0;
          arrived = false;
          if (!this.record()) return;
          continue;
        }
        if (!this.step()) return;
        arrived = leftTrace || cpu.pc <= pc || cpu.pc > pc + 2;
        leftTrace = false;
        cpu.tick();
      }
    }

    // Says whether the trace has executed anything.
    runTrace(trace) {
      const { cpu, program } = this;
      const { words } = program;
      if (cpu.nextInterrupt >= 0 && cpu.data[SREG] & 0x80) return false;
      this.traceCalledAt = cpu.cycles;
      this.informTrace();
      trace.run();
      const done = words[DONE];
      cpu.cycles = this.traceCalledAt + words[PASS_START] + trace.offsets[done];
      cpu.pc = trace.addresses[done];
      const reached = words[PASS_START] > 0 ? trace.length : done;
      if (reached > trace.reached) program.markReached(trace, reached);
      return reached > 0;
    }

    informTrace() {
      const { words } = this.program;
      words[DEADLINE] = this.cyclesFree(this.traceCalledAt);
      words[INTERRUPT_WAITING] = this.cpu.nextInterrupt >= 0 ? 1 : 0;
      words[STACK_FLOOR] = this.stack.floor;
      const { counter, running, shift, tickedAt } = this.timer0;
      const direction = counter.countingDown ? -1 : 1;
      words[TIMER_COUNT] = counter.value;
      words[TIMER_DIRECTION] = running ? direction : 0;
      words[TIMER_TICKED_AT] = tickedAt - this.traceCalledAt;
      words[TIMER_SHIFT] = shift;
    }

    // A trace calls this to reach a peripheral. The arguments are made in specialiser.js.
    callPeripheral(access, addresses, value, cycle) {
      const { cpu } = this;
      const address = addresses & 0xff;
      cpu.pc = addresses >> 8;
      cpu.cycles = this.traceCalledAt + cycle;
      let answer = 0;
      if (access === READ) answer = cpu.readHooks[address](address);
      else if (access === RESET_WATCHDOG) cpu.onWatchdogReset();
      else cpu.writeData(address, value, access);
      this.informTrace();
      return answer;
    }

    executeWatched() {
      const { cpu, program } = this;
      let watched = 0;
      while (cpu.cycles < this.pauseAt && this.watcher) {
        const trace = program.traces[cpu.pc];
        // Once the watcher has seen a pass of a loop that waits, the passes that follow would show it nothing new.
        if (trace?.isUndoableLoop && watched > 2 * trace.length) {
          const before = cpu.cycles;
          this.runWholePasses(trace);
          if (cpu.cycles > before) cpu.tick();
          watched = 0;
          continue;
        }
        this.watcher.beforeInstruction();
        if (!this.step()) return;
        cpu.tick();
        watched++;
      }
    }

    // Runs a loop, and stops at its beginning before anything is due. A pass that it leaves halfway is undone.
    runWholePasses(trace) {
      const { cpu, pauseAt } = this;
      const { cycles, pc } = cpu;
      const passCycles = trace.offsets[trace.length];
      const runPassesWithin = (time) => {
        this.pauseAt = cycles + time - (time % passCycles);
        this.runTrace(trace);
        this.pauseAt = pauseAt;
      };
      const free = this.cyclesFree(cycles) - 1;
      if (free < passCycles) return;
      this.undo.set(cpu.data);
      runPassesWithin(free);
      const time = cpu.cycles - cycles;
      if (time % passCycles === 0) return;
      cpu.data.set(this.undo);
      cpu.cycles = cycles;
      cpu.pc = pc;
      runPassesWithin(time);
    }

    // Executes one instruction, and says whether the processor is still running.
    step() {
      const { cpu, program } = this;
      const { pc } = cpu;
      const kind = program.kinds[pc];
      if (kind !== ORDINARY && !this.inspect(kind)) return false;
      program.executed[pc] = 1;
      program.handlers[pc] ??= handlerOf(program.flash[pc]);
      program.handlers[pc](cpu);
      return true;
    }

    // Executes instructions as usual, and makes a trace of their path. Says whether the processor is still running.
    record() {
      const { cpu, program } = this;
      const first = cpu.pc;
      const steps = [];
      let interrupted = false;
      while (steps.length < STEPS_WANTED && !interrupted) {
        const { pc, cycles } = cpu;
        const kind = program.kinds[pc];
        if (kind !== ORDINARY && kind !== CALL && kind !== ENDLESS) break;
        const pointer = cpu.dataView.getUint16(pointerOf(program.flash[pc]), true);
        if (!this.step()) return false;
        const step = { pc, kind, pointer, cycles: cpu.cycles - cycles, next: cpu.pc };
        cpu.tick();
        if (!(step.next >= 0 && step.next < FLASH_WORDS)) break;
        steps.push(step);
        interrupted = cpu.pc !== step.next || cpu.cycles >= this.pauseAt;
      }
      if (interrupted && program.retries[first] < MOST_RETRIES) {
        program.retries[first]++;
        program.arrivals[first] = program.hot;
      } else {
        program.traces[first] = translate(decoder, cpu, program, choosePath(steps, program.traces));
      }
      return true;
    }

    // Says whether the instruction is to be executed as usual.
    inspect(kind) {
      const { cpu } = this;
      if (kind === CALL) {
        if (cpu.SP <= this.stack.floor) this.halt("stack-overflow");
      } else if (kind === RESET_VECTOR) {
        if (this.started) this.note("restart");
        this.started = true;
      } else if (kind === ENDLESS) {
        this.program.executed[cpu.pc] = 1;
        if (!cpu.interruptsEnabled) this.halt("halt");
      } else if (kind === SLEEP) {
        if (!(cpu.data[SMCR] & 1)) return true;
        if (cpu.data[SMCR] & 0x0e) this.note("deep-sleep");
        this.program.executed[cpu.pc] = 1;
        avrInstruction(cpu);
        this.asleep = true;
      } else {
        this.halt(kind === SELF_PROGRAM ? "self-programming" : "illegal-instruction");
      }
      return !this.halted && !this.asleep;
    }

    // The timers run on, and so does any PWM, until the watchdog or a reset.
    halt(kind) {
      this.note(kind);
      this.halted = true;
      this.cpu.data[SREG] &= 0x7f;
    }

    idle() {
      const { cpu } = this;
      const { pc } = cpu;
      while (cpu.cycles < this.pauseAt) {
        cpu.tick();
        if (this.asleep && cpu.pc !== pc) {
          this.asleep = false;
          return;
        }
        cpu.cycles += Math.max(1, this.cyclesFree(cpu.cycles));
      }
    }
  };
};
