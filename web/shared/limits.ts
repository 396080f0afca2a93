/** Runs in one overlay: one per colour. */
export const MOST_COMPARED = 8;
/** Parameters in one trace's answer: all those of a four-port. */
export const MOST_PARAMETERS = 16;
