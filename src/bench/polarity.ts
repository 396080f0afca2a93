import type { Bias } from "../base/bias.js";
import { zeroBias } from "../board/board.js";
import { controlOf } from "../board/controls.js";
import type { BiasScale, BiasScales } from "../board/scale.js";
import { InstrumentError } from "../findings/errors.js";
import { finding } from "../findings/finding.js";
import { everyOne } from "./attempts.js";
import type { ProveRelay, RelayProbe } from "./bench.js";
import { climb, type Move, nearestStep, takeStep } from "./climb.js";
import { isLegalEitherWay, probeRooms, type Room, roomAround } from "./either-sign.js";
import type { Output } from "./output.js";

/** The level at which a polarity is confirmed, once the other controls have made room for either sign. */
const PROBE_VOLTS = 0.2;
/** Where they cannot: small enough to be harmless with the wrong sign. */
const SMALL_PROBE_VOLTS = 0.03;
/** Goes to a bias, and on the way sets each relay for it and proves that the contacts have followed. */
export async function travel(move: Move, target: Bias): Promise<void> {
  for (const output of move.outputs) await preparePolarity(move, output, target);
  await approach(move, target);
}

/** True where the contacts may stand either way, and no meter would show it. */
function isInDoubt({ prove }: Move, { channel, polarityProven }: Output): boolean {
  return prove !== undefined && channel.relay?.sensed === false && !polarityProven;
}

/** A control whose sign is in doubt leaves 0 V only where either sign is legal, and the others move only while it is back. */
async function approach(move: Move, target: Bias): Promise<void> {
  const doubted = move.outputs.filter((output) => isInDoubt(move, output));
  const othersMove = move.outputs.some(
    (output) => !doubted.includes(output) && output.volts !== target[output.control],
  );
  if (doubted.length > 0 && othersMove) {
    const zeroes = Object.fromEntries(doubted.map(({ control }) => [control, 0]));
    await climb(move, { ...presentBias(move), ...zeroes });
    await climb(move, { ...target, ...zeroes });
  }
  await climb(move, target);
}

function presentBias({ board, outputs }: Move): Bias {
  return { ...zeroBias(board), ...Object.fromEntries(outputs.map(({ control, volts }) => [control, volts])) };
}

/** A target of 0 V leaves the relay alone. */
async function preparePolarity(move: Move, output: Output, target: Bias): Promise<void> {
  const { control, channel } = output;
  const { relay } = channel;
  if (!relay || target[control] === 0) return;
  const reversed = target[control] < 0;
  // At 0 V no reading would show that a reset has released the relay.
  const found = output.volts === 0 ? await relay.isReversed() : output.reversed;
  if (found !== output.reversed) [output.reversed, output.polarityProven] = [found, false];
  if (output.reversed === reversed && output.polarityProven) return;
  const reach = {
    ...move.scales,
    ...Object.fromEntries(move.outputs.map((other) => [other.control, presentReach(move, other)])),
  };
  const switchAt = async (room: Bias | undefined): Promise<void> => {
    await approach(move, room ?? roomAround(move.board, reach, target, { control, volts: 0 }) ?? zeroBias(move.board));
    move.checkpoint();
    if (output.reversed !== reversed) await output.switchRelay(reversed, move.waits);
  };
  if (relay.sensed) {
    const probe = nearestStep(channel.scale, PROBE_VOLTS);
    const room = roomAround(move.board, reach, target, { control, volts: probe });
    await switchAt(room);
    return proveByMeter(move, output, room ? probe : nearestStep(channel.scale, SMALL_PROBE_VOLTS));
  }
  const trusted = move.prove !== undefined && (await proveByTrace(move, move.prove, output, reach, target));
  if (output.reversed !== reversed) await switchAt(undefined);
  output.polarityProven = trusted;
}

/** The voltages that a channel can make without moving its relay, or trusting one that is not proved. */
function presentReach(move: Move, output: Output): BiasScale {
  const { channel, reversed, polarityProven } = output;
  const { scale, relay } = channel;
  if (!relay) return scale;
  const usable = reversed !== undefined && (polarityProven || !(relay.sensed || move.prove));
  return {
    ...scale,
    minVolts: usable && reversed ? scale.minVolts : 0,
    maxVolts: usable && !reversed ? scale.maxVolts : 0,
  };
}

/** Offers `prove` a state at which the control may take either sign, and gives its answer. */
function proveByTrace(
  move: Move,
  prove: ProveRelay,
  output: Output,
  reach: BiasScales,
  target: Bias,
): Promise<boolean> {
  const { board, outputs, waits } = move;
  const { control, channel } = output;
  const doubted = outputs.filter((other) => other === output || isInDoubt(move, other)).map((other) => other.control);
  // A bank has its code already, and a part with hysteresis has come to where it is from its proper side.
  const staying = Object.entries(presentBias(move)).flatMap(([name, volts]) => {
    const described = controlOf(board, name);
    if (described.kind === "code") return [[name, target[name]]];
    return described.approach ? [[name, volts]] : [];
  });
  const probeAt = (room: Room): RelayProbe => ({
    async setSign(sign) {
      const mustSwitch = sign !== 0 && output.reversed !== sign < 0;
      if (sign === 0 || mustSwitch) await approach(move, room.bias);
      move.checkpoint();
      if (mustSwitch) await output.switchRelay(sign < 0, waits);
      const bias = { ...room.bias, [control]: sign === 0 ? 0 : nearestStep(channel.scale, sign * room.volts) };
      await approach(move, bias);
      return bias;
    },
    confirm: () => everyOne(outputs, (each) => each.verify(true)),
  });
  return prove({
    control,
    instrument: channel.relay?.instrument ?? channel.instrument,
    target,
    harmless: isLegalEitherWay(board, target, doubted),
    probes: probeRooms(board, reach, control, target, Object.fromEntries(staying)).map(probeAt),
  });
}

async function proveByMeter(move: Move, output: Output, magnitude: number): Promise<void> {
  const { channel, control } = output;
  const volts = output.reversed ? -magnitude : magnitude;
  const atZero = output.errorAt(0);
  output.measured = undefined;
  // A small probe is no larger than a poor meter's offset, and not much larger than its noise.
  const isLarge = magnitude > 2 * SMALL_PROBE_VOLTS;
  const failure = await takeStep(move, { [control]: volts }, isLarge).then(
    () => undefined,
    (error: unknown) => error,
  );
  const reading = failure || isLarge ? output.measured : await output.meanReading();
  const share = ((reading ?? atZero) - atZero) / volts;
  if (share < -0.5) {
    throw new InstrumentError(channel.relay?.instrument ?? channel.instrument, finding("relay-stuck", output.readBack));
  }
  if (failure) throw failure;
  if (share < 0.5) throw await output.explainReading();
  output.polarityProven = true;
}
