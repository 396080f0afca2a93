/** What the instruments, their links and the bias can show. */
export const INSTRUMENTS = {};
