/** What sharing a bench between processes can run into. */
export const STATION = {};
