import { defineConfig } from "vite";

export default defineConfig({
  root: "web/client",
  build: { outDir: "../../dist/web/client", emptyOutDir: true },
});
