/** Runs in one overlay: one per colour. More are shown as an envelope. */
export const MOST_OVERLAID = 8;
/** Runs in one envelope. The address of the page has to hold their ids. */
export const MOST_COMPARED = 1000;
/** Parameters in one trace's answer: all those of a four-port. */
export const MOST_PARAMETERS = 16;
export const MOST_MARKERS = 8;
