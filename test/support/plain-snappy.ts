/**
 * A reference Snappy decoder, which follows the format description a byte at a time. It throws on any invalid stream.
 */
export function plainUnsnappy(packed) {
  let at = 0;
  const next = () => {
    if (at >= packed.length) throw new Error('The stream ends early.');
    return packed[at++];
  };
  const integer = (bytes) => Array.from({ length: bytes }, next).reduceRight((value, byte) => value * 256 + byte, 0);
  let length = 0;
  for (let scale = 1, byte = 0x80; byte >= 0x80; scale *= 0x80) {
    byte = next();
    length += (byte & 0x7f) * scale;
  }
  const plain = [];
  while (at < packed.length) {
    const tag = next();
    const [kind, rest] = [tag & 3, tag >> 2];
    if (kind === 0) {
      for (let left = 1 + (rest < 60 ? rest : integer(rest - 59)); left > 0; left--) plain.push(next());
      continue;
    }
    const distance = kind === 1 ? (rest >> 3) * 256 + next() : integer(kind === 2 ? 2 : 4);
    if (distance === 0 || distance > plain.length) throw new Error('A copy starts outside the output.');
    for (let left = kind === 1 ? 4 + (rest & 7) : 1 + rest; left > 0; left--)
      plain.push(plain[plain.length - distance]);
  }
  if (plain.length !== length) throw new Error('The output has a wrong length.');
  return Uint8Array.from(plain);
}
