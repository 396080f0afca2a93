import type { Command } from "commander";
import { steeringCommand } from "../steering-command.js";

export default function define(command: Command): void {
  steeringCommand(command, "abort", "End the run on a bench safely; it can be resumed");
}
