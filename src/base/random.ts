/** Uniform on [0, 1). */
export type Random = () => number;

/** A repeatable stream: a Weyl sequence through MurmurHash3's 32-bit finaliser. */
export function seededRandom(seed: number): Random {
  const mix = (value: number): number => {
    const first = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
    const second = Math.imul(first ^ (first >>> 13), 0xc2b2ae35);
    return second ^ (second >>> 16);
  };
  let counter = mix(seed | 0);
  return () => {
    counter = (counter + 0x9e3779b9) | 0;
    return (mix(counter) >>> 0) / 2 ** 32;
  };
}

/** One draw from the standard normal distribution (Box–Muller). */
export function gaussian(random: Random): number {
  return Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
}
