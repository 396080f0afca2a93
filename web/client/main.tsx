import "./styles/theme.css";
import "./styles/controls.css";
import "./styles/layout.css";
import "./styles/shell.css";
import "./styles/tables.css";
import "./styles/charts.css";
import "./styles/lot.css";
import { render } from "preact";
import { App } from "./shell/app.js";

render(<App />, document.getElementById("app") as HTMLElement);
