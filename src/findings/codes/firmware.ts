export const FIRMWARE = {};
