/** Thrown by a register map to refuse a request: 1 function, 2 address, 3 value, 4 device failure. */
export class ModbusException extends Error {
  constructor(readonly code: number) {
    super(`Modbus exception ${code}`);
  }
}

/** A unit's registers and coils. A read gives undefined for an address that it lacks; a write arrives whole. */
export interface RegisterMap {
  holding?(address: number): number | undefined;
  input?(address: number): number | undefined;
  coil?(address: number): boolean | undefined;
  writeRegisters?(address: number, values: readonly number[]): void;
  writeCoils?(address: number, states: readonly boolean[]): void;
}

/** Carries out one request (function code and data) and gives the reply in the same form. */
export function execute(map: RegisterMap, request: Buffer): Buffer {
  try {
    return answer(map, request);
  } catch (error) {
    if (error instanceof ModbusException) return exceptionReply(request, error.code);
    throw error;
  }
}

export function exceptionReply(request: Buffer, code: number): Buffer {
  return Buffer.of(request[0] | 0x80, code);
}

function answer(map: RegisterMap, request: Buffer): Buffer {
  const code = request[0];
  if (![1, 3, 4, 5, 6, 15, 16].includes(code)) throw new ModbusException(1);
  demand(request.length >= 5);
  const [address, count] = [request.readUInt16BE(1), request.readUInt16BE(3)];
  if (code === 1) return coilReply(readAll(map.coil, address, count, 2000));
  if (code <= 4) return registerReply(code, readAll(code === 3 ? map.holding : map.input, address, count, 125));
  if (code === 5 || code === 15) {
    const states = coilsIn(request, count);
    readAll(map.writeCoils && map.coil, address, states.length, 1968);
    map.writeCoils?.(address, states);
  } else {
    const values = registersIn(request, count);
    readAll(map.writeRegisters && map.holding, address, values.length, 123);
    map.writeRegisters?.(address, values);
  }
  return request.subarray(0, 5);
}

function readAll<T>(read: ((at: number) => T | undefined) | undefined, from: number, count: number, most: number): T[] {
  if (!read) throw new ModbusException(1);
  demand(count >= 1 && count <= most);
  const values: T[] = [];
  for (let address = from; address < from + count; address++) {
    const value = read(address);
    if (value === undefined) throw new ModbusException(2);
    values.push(value);
  }
  return values;
}

function coilsIn(request: Buffer, count: number): boolean[] {
  if (request[0] === 5) {
    demand(count === 0 || count === 0xff00);
    return [count !== 0];
  }
  demand(request[5] === Math.ceil(count / 8) && request.length === 6 + request[5]);
  return Array.from({ length: count }, (_, bit) => ((request[6 + (bit >> 3)] >> (bit & 7)) & 1) === 1);
}

function registersIn(request: Buffer, count: number): number[] {
  if (request[0] === 6) return [count];
  demand(request[5] === 2 * count && request.length === 6 + request[5]);
  return Array.from({ length: count }, (_, index) => request.readUInt16BE(6 + 2 * index));
}

function coilReply(states: readonly boolean[]): Buffer {
  const reply = Buffer.alloc(2 + Math.ceil(states.length / 8));
  reply.set([1, reply.length - 2]);
  for (const [bit, on] of states.entries()) if (on) reply[2 + (bit >> 3)] |= 1 << (bit & 7);
  return reply;
}

function registerReply(code: number, values: readonly number[]): Buffer {
  const reply = Buffer.allocUnsafe(2 + 2 * values.length);
  reply.set([code, reply.length - 2]);
  for (const [index, value] of values.entries()) reply.writeUInt16BE(value & 0xffff, 2 + 2 * index);
  return reply;
}

function demand(valid: boolean): void {
  if (!valid) throw new ModbusException(3);
}
