import type { Route } from "../route.js";
import { boardRoutes } from "./boards.js";
import { fileRoutes } from "./files.js";
import { importRoutes } from "./import.js";
import { lotRoutes } from "./lots.js";
import { modelRoutes } from "./models.js";
import { runRoutes } from "./runs.js";
import { tableRoutes } from "./tables.js";
import { viewRoutes } from "./views.js";

/** Every route that works on the store. docs/api.md describes them. */
export const ROUTES: readonly Route[] = [
  ...runRoutes,
  ...viewRoutes,
  ...modelRoutes,
  ...tableRoutes,
  ...lotRoutes,
  ...boardRoutes,
  ...importRoutes,
  ...fileRoutes,
];
