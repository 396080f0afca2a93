import type { Command } from "commander";
import { steeringCommand } from "../steering-command.js";

export default function define(command: Command): void {
  steeringCommand(command, "continue", "Let a paused run go on");
}
