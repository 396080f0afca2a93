import type { SimDevice } from "../device.js";

/** Headers are in capitals with no leading colon, and a query's ends in "?". */
export interface Firmware {
  /** Every header that has arrived. */
  readonly heard: Set<string>;
  /** It gives its error for an unknown command. */
  refuse(header: string): void;
  /** It does nothing, answers nothing and reports nothing. */
  ignore(header: string): void;
  /** It knows this setting and its query only as `theirs`. */
  respell(usual: string, theirs: string): void;
}

const UNKNOWN = "UNKNOWN";
const COMMAND = /(\s*:?)([^\s;?]+\??)((?:"[^"]*"|'[^']*'|[^;])*;?)/g;

/** Makes an instrument that speaks lines of text differ from its manual, for the connections that are opened later. */
export function alterFirmware(device: SimDevice): Firmware {
  const heard = new Set<string>();
  const takenFor = new Map<string, string>();
  const alter = (whole: string, colon: string, written: string, rest: string): string => {
    heard.add(written.toUpperCase());
    const header = takenFor.get(written.toUpperCase());
    if (header === undefined) return whole;
    return header === "" ? "" : `${header.startsWith("*") ? "" : colon}${header}${rest}`;
  };
  const connect = device.connect.bind(device);
  device.connect = (send) => {
    const session = connect(send);
    let partial = "";
    return {
      receive(bytes) {
        const pieces = (partial + Buffer.from(bytes).toString("latin1")).split(/(\r?\n|\0|\cC)/);
        partial = pieces.pop() ?? "";
        const text = pieces.map((piece, index) => (index % 2 === 0 ? piece.replace(COMMAND, alter) : piece)).join("");
        if (text) session.receive(Buffer.from(text, "latin1"));
      },
      close() {
        partial = "";
        session.close();
      },
    };
  };
  return {
    heard,
    refuse: (header) => void takenFor.set(header, UNKNOWN),
    ignore: (header) => void takenFor.set(header, ""),
    respell(usual, theirs) {
      for (const mark of ["", "?"]) takenFor.set(usual + mark, UNKNOWN).set(theirs + mark, usual + mark);
    },
  };
}
