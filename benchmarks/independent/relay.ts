import type { Bench } from "../../src/bench/bench.js";
import { isLegalEitherWay, probeRooms } from "../../src/bench/either-sign.js";

/** Gives a control of a bench with no wires a polarity relay that no meter sees, so that each switch asks for proof. */
export function addRelay({ bias, scales, description: { board } }: Bench, control: string): void {
  const { moveTo } = bias;
  let provenSign = 0;
  bias.moveTo = async (target, signal, prove) => {
    const sign = Math.sign(target[control]);
    if (prove && sign !== 0 && sign !== provenSign) {
      const probes = probeRooms(board, scales, control, target).map((room) => ({
        setSign: async (side: number) => (await moveTo({ ...room.bias, [control]: side * room.volts })).set,
        confirm: bias.confirm,
      }));
      const harmless = isLegalEitherWay(board, target, [control]);
      provenSign = (await prove({ control, instrument: "relays", target, harmless, probes })) ? sign : 0;
    }
    return moveTo(target, signal);
  };
}
