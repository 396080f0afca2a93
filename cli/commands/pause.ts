import type { Command } from "commander";
import { steeringCommand } from "../steering-command.js";

export default function define(command: Command): void {
  steeringCommand(command, "pause", "Pause the run on a bench, and return once every control voltage is at zero");
}
