export const CONDITIONS = {};
