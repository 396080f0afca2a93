export const LOTS = {};
