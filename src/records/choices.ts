// The stored words that users also type. They stand apart from the schemas, so that a command need not load those.

/** "missed": ran to its end, but a finding stops it. "aborted": stopped on request. "interrupted": its process died. */
export const RUN_STATUSES = ["running", "paused", "done", "missed", "failed", "aborted", "interrupted"] as const;

export const OBJECTIVES = ["gain", "reflection", "efficiency"] as const;
