const TEXTS: Record<number, string> = {
  0: "No error",
  [-102]: "Syntax error",
  [-104]: "Data type error",
  [-108]: "Parameter not allowed",
  [-109]: "Missing parameter",
  [-113]: "Undefined header",
  [-114]: "Header suffix out of range",
  [-131]: "Invalid suffix",
  [-211]: "Trigger ignored",
  [-213]: "Init ignored",
  [-221]: "Settings conflict",
  [-222]: "Data out of range",
  [-224]: "Illegal parameter value",
  [-230]: "Data corrupt or stale",
  [-310]: "System error",
  [-350]: "Queue overflow",
  [-363]: "Input buffer overrun",
  [-410]: "Query INTERRUPTED",
};

/** Thrown by a command to put an entry in the error queue. Standard codes need no text. */
export class ScpiFault extends Error {
  constructor(
    readonly code: number,
    text = TEXTS[code] ?? "Error",
  ) {
    super(text);
  }

  /** A command error: the parser has lost its place, and drops the rest of the message. */
  get endsMessage(): boolean {
    return this.code <= -100 && this.code > -200;
  }
}

export const [OPERATION_COMPLETE, DEVICE_ERROR, POWER_ON] = [1, 8, 128];
/** The event bit of each hundred of standard codes: command, execution, device and query errors. */
const ERROR_EVENTS: Record<number, number> = { 1: 32, 2: 16, 3: DEVICE_ERROR, 4: 4 };

/** The error queue and the status registers of IEEE 488.2. */
export class ScpiStatus {
  eventMask = 0;
  events = POWER_ON;
  queue: ScpiFault[] = [];

  constructor(private readonly capacity: number) {}

  get statusByte(): number {
    return (this.queue.length > 0 ? 4 : 0) | (this.events & this.eventMask ? 32 : 0);
  }

  report(fault: ScpiFault): void {
    this.events |= ERROR_EVENTS[Math.floor(-fault.code / 100)] ?? DEVICE_ERROR;
    if (this.queue.length < this.capacity) this.queue.push(fault);
    else this.queue[this.capacity - 1] = new ScpiFault(-350);
  }

  nextError(): { code: number; message: string } {
    return this.queue.shift() ?? { code: 0, message: TEXTS[0] };
  }

  /** Reading the event register clears it. */
  takeEvents(): number {
    const { events } = this;
    this.events = 0;
    return events;
  }

  clear(events = 0): void {
    this.events = events;
    this.queue = [];
  }
}
