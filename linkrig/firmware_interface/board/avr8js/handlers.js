// Cuts avr8js's one function for all instructions into a small function for each.
//
// The whole tries up to a hundred tests on every opcode. Node.js also optimises all of it anew whenever the firmware
// first uses another instruction, which takes longer than most runs do. No firmware has any part in this code.
"use strict";

const { wordsOf } = require("./opcodes.js");

// This matches one link of the chain of ifs, by its indentation, and gives its condition and its body.
const LINK = /^ {4}(?:else )?if (\([^{]*\)) \{$([^]*?)^ {4}\}$/gm;

// Gives a function that takes an opcode and returns what does the same as `avrInstruction(cpu)` for that opcode.
module.exports = function splitInstructions(avrInstruction) {
  const source = avrInstruction.toString();
  const links = [...source.matchAll(LINK)];
  const last = links.at(-1);
  const beginning = source.slice(source.indexOf("{") + 1, links[0].index);
  const ending = source.slice(last.index + last[0].length, source.lastIndexOf("}"));
  const handler = (body) => `(cpu) => { ${beginning} { ${body} } ${ending} }`;
  const make = new Function(
    "isTwoWordInstruction",
    `"use strict";
    const handlers = [${[...links.map(([, , body]) => body), ""].map(handler).join(",\n")}];
    return (opcode) => {
      ${links.map(([, condition], index) => `if ${condition} return handlers[${index}];`).join("\n")}
      return handlers[${links.length}];
    };`,
  );
  return make((opcode) => wordsOf(opcode) === 2);
};
