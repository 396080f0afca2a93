import childProcess from "node:child_process";
import { syncBuiltinESMExports } from "node:module";
import { Socket } from "node:net";

/**
 * Calls `heard` whenever this thread gets data from a socket, which includes `fetch` and a child's output, or has run a
 * program to its end. For a procedure's own thread only, where all of that is the procedure's doing.
 */
export function onOutsideInput(heard: () => void): void {
  const { push } = Socket.prototype;
  Socket.prototype.push = function (chunk, encoding) {
    if (chunk !== null) heard();
    return push.call(this, chunk, encoding);
  };
  for (const name of ["execSync", "execFileSync", "spawnSync"] as const) {
    const apply: ProxyHandler<(...args: never[]) => unknown>["apply"] = (run, self, args) => {
      heard();
      return Reflect.apply(run, self, args);
    };
    Object.assign(childProcess, { [name]: new Proxy(childProcess[name], { apply }) });
  }
  syncBuiltinESMExports();
}
