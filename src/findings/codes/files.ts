/** What reading, importing and exporting files can find. */
export const FILES = {};
