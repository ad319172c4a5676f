/**
 * The process that python/rformula_spark.py starts on the driver, and in each Python worker. It answers one call after
 * another, and ends when its input closes. A frame is a length and then that many bytes. A call is two frames: JSON
 * and bytes. An answer is a frame of JSON, and then as many frames of bytes as its `frames` says.
 */
import { readSync, writeSync } from 'node:fs';
import { RFormulaError } from '../errors.js';
import { type Answer, Calls } from './calls.js';

const [INPUT, OUTPUT] = [0, 1];
const LENGTH_BYTES = 4;

/** Reads exactly `length` bytes from standard input. Returns undefined if the caller has closed it. */
function read(length: number): Buffer | undefined {
  // A buffer from outside Node's shared pool starts at offset 0, so Arrow's columns in it are aligned.
  const bytes = Buffer.allocUnsafeSlow(length);
  for (let done = 0, count = 0; done < length; done += count) {
    count = readSync(INPUT, bytes, done, length - done, null);
    if (count === 0) return undefined;
  }
  return bytes;
}

function readFrame(): Buffer | undefined {
  const length = read(LENGTH_BYTES);
  return length && read(length.readUInt32LE());
}

function writeFrame({ buffer, byteOffset, byteLength }: ArrayBufferView): void {
  const frame = new Uint8Array(buffer, byteOffset, byteLength);
  const length = Buffer.alloc(LENGTH_BYTES);
  length.writeUInt32LE(frame.length);
  for (const bytes of [length, frame]) for (let done = 0; done < bytes.length; ) done += writeSync(OUTPUT, bytes, done);
}

let calls = new Calls();

/** Runs one call. An RFormulaError goes back to Python in the answer, and any other error ends the process. */
function answer(text: Buffer, bytes: Buffer): Answer {
  const { name, ...args } = JSON.parse(text.toString());
  if (name === 'reset') {
    // The process may next serve another model, or another partition.
    calls = new Calls();
    return [{}];
  }
  try {
    return calls[name as keyof Calls](bytes, args);
  } catch (error) {
    if (!(error instanceof RFormulaError)) throw error;
    return [{ error: { code: error.code, message: error.message } }];
  }
}

for (let text = readFrame(), bytes = readFrame(); text && bytes; text = readFrame(), bytes = readFrame()) {
  const [json, ...frames] = answer(text, bytes);
  writeFrame(Buffer.from(JSON.stringify({ ...json, frames: frames.length })));
  for (const frame of frames) writeFrame(frame);
}
