import { signal } from "./signal.js";

export type Theme = "light" | "dark";

const systemIsDark = matchMedia("(prefers-color-scheme: dark)");
const ofSystem = (): Theme => (systemIsDark.matches ? "dark" : "light");

export const theme = signal<Theme>("light");

/** Choosing what the system has goes back to following it. */
export function chooseTheme(choice: Theme): void {
  if (choice === ofSystem()) localStorage.removeItem("theme");
  else localStorage.setItem("theme", choice);
  apply();
}

function apply(): void {
  const chosen = localStorage.getItem("theme");
  const present = chosen === "light" || chosen === "dark" ? chosen : ofSystem();
  document.documentElement.dataset.theme = present;
  theme.set(present);
}

systemIsDark.addEventListener("change", apply);
apply();
