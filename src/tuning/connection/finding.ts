/** Something that is wrong with what the analyser is connected to. */
export interface Finding {
  readonly cause:
    | "thru"
    | "open"
    | "no response"
    | "turned round"
    | "dead control"
    | "swapped leads"
    | "part off"
    | "unlike netlist"
    | "other board";
  /** What was seen, its likely cause and what to do, in whole sentences. */
  readonly message: string;
}

/** True if a table would still be right for the board as it is, so that the user may want it all the same. */
export function isOfBoard({ cause }: Finding): boolean {
  return cause === "part off" || cause === "unlike netlist" || cause === "other board";
}
