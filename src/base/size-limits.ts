/** The largest inputs that are accepted. A larger one is refused with a message that names the limit. */
export const LIMITS = {
  fileBytes: 256 * 2 ** 20,
  ports: 32,
  frequencies: 200_001,
  states: 1_000_000,
  varactors: 6,
  bits: 12,
  yamlBytes: 2 ** 20,
  requestBytes: 2 ** 20,
} as const;
