// Usage: node node.mjs TESTS.wasm
// Runs the tests that `node.rs` exports, and gives them this folder's files.

import { readFileSync, readdirSync } from "node:fs";

let queue = [].values();

function text(start, length) {
  return Buffer.from(instance.exports.memory.buffer, start, length).toString();
}

function withLength(bytes) {
  const length = Buffer.alloc(4);
  length.writeUInt32LE(bytes.length);
  return [length, bytes];
}

const node = {
  print_line: (start, length) => console.log(text(start, length)),
  queue_folder(start, length) {
    const folder = new URL(`${text(start, length)}/`, import.meta.url);
    const names = readdirSync(folder);
    const fields = names.flatMap((name) => [Buffer.from(name), readFileSync(new URL(name, folder))]);
    queue = Buffer.concat(fields.flatMap(withLength)).values();
    return names.length;
  },
  next_byte: () => queue.next().value,
};

const { instance } = await WebAssembly.instantiate(readFileSync(process.argv[2]), { node });
instance.exports.run_tests();
