import type { Route } from "../route.js";
import { antennaRoutes } from "./antennas.js";
import { decouplingRoutes } from "./decoupling.js";
import { driftRoutes } from "./drift.js";
import { fileRoutes } from "./files.js";
import { heatMapRoutes } from "./heat-map.js";
import { matchableRoutes } from "./matchable.js";
import { modelRoutes } from "./models.js";
import { overlayRoutes } from "./overlay.js";
import { runRoutes } from "./runs.js";
import { tableRoutes } from "./tables.js";
import { traceRoutes } from "./trace.js";

/** Every route that works on the store. docs/api.md describes them. */
export const ROUTES: readonly Route[] = [
  ...runRoutes,
  ...traceRoutes,
  ...heatMapRoutes,
  ...matchableRoutes,
  ...decouplingRoutes,
  ...overlayRoutes,
  ...driftRoutes,
  ...modelRoutes,
  ...antennaRoutes,
  ...tableRoutes,
  ...fileRoutes,
];
