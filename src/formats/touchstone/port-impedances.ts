import type { PortImpedances } from "../columns/to-scattering.js";
import { parseDecimal } from "../text/decimal.js";
import type { Lines } from "../text/lines.js";
import { note, refuse, type Source } from "../text/source.js";

/** Gathers the `! Port Impedance` comments that field solvers put after each row, and that may run over lines. */
export class ImpedanceComments {
  private readonly blocks: { line: number; values: number[] }[] = [];
  private open = false;

  /** Whether a line is no more than the solver's data. */
  isData({ count, text, comment = "" }: Lines): boolean {
    return count === 0 && text === "" && /^(?:port\s*impedance|gamma|[\d\s.e+-]*$)/i.test(comment);
  }

  /** Whether the comment was the solver's data, and not a remark. */
  take(comment: string, line: number): boolean {
    const label = /^(?:port\s*impedance|gamma)[\s!:]*/i.exec(comment)?.[0] ?? "";
    const numbers = comment.slice(label.length).split(/\s+/).filter(Boolean).map(parseDecimal);
    if (numbers.length === 0 || !numbers.every((value) => value !== undefined)) {
      this.open = false;
      return false;
    }
    if (label !== "") this.open = /^p/i.test(label);
    if (label !== "" && this.open) this.blocks.push({ line, values: [] });
    if (this.open) for (const value of numbers) this.blocks.at(-1)?.values.push(value);
    return true;
  }

  endRow(): void {
    this.open = false;
  }

  finish(source: Source, ports: number, rows: number, comments: readonly string[]): PortImpedances | undefined {
    const { blocks } = this;
    if (blocks.length === 0) {
      const text = "it says that it is not renormalised, but gives no port impedances; the option line's R is assumed.";
      if (comments.some((comment) => /not renormali[sz]ed/i.test(comment))) note(source, "values-assumed", text);
      return undefined;
    }
    const last = blocks[blocks.length - 1].line;
    if (blocks.length < rows) refuse(source, last, `port impedances follow only ${blocks.length} of its ${rows} rows.`);
    const ohms = new Float64Array(2 * ports * rows);
    for (const [row, { line, values }] of blocks.slice(0, rows).entries()) {
      if (values.length !== 2 * ports && values.length !== 2 * ports ** 2)
        refuse(source, line, `${values.length} values are not the complex impedances of ${ports} ports.`);
      // Terminal solutions give a whole matrix, whose diagonal holds each port's impedance.
      const step = values.length === 2 * ports ? 2 : 2 * (ports + 1);
      for (let port = 0; port < ports; port++)
        ohms.set(values.slice(port * step, port * step + 2), 2 * (row * ports + port));
    }
    const stated = /S-parameter uses the (power|pseudo) definition/i.exec(comments.join("\n"))?.[1].toLowerCase();
    return { ohms, waves: stated === "power" || stated === "pseudo" ? stated : "travelling" };
  }
}
