import { saveFile } from "../ui/download-menu.js";

/** A PNG file has this many pixels for each of the drawing's, so that it prints sharply. */
const PNG_SCALE = 2;

/** Downloads an SVG document as it is or as a PNG file, under a name made from `heading`. */
export async function saveImage(svg: string, heading: string, type: "svg" | "png"): Promise<void> {
  const name = heading
    .replaceAll(" = ", "=")
    .replaceAll("−", "-")
    .replace(/[^\w.=-]+/g, "_")
    .slice(0, 120);
  const blob = type === "svg" ? new Blob([svg], { type: "image/svg+xml" }) : await rasterised(svg);
  const address = URL.createObjectURL(blob);
  saveFile(address, `${name}.${type}`);
  setTimeout(() => URL.revokeObjectURL(address), 60_000);
}

async function rasterised(svg: string): Promise<Blob> {
  const image = Object.assign(new Image(), { src: `data:image/svg+xml,${encodeURIComponent(svg)}` });
  await image.decode();
  const canvas = new OffscreenCanvas(PNG_SCALE * image.width, PNG_SCALE * image.height);
  canvas.getContext("2d")?.drawImage(image, 0, 0, canvas.width, canvas.height);
  return canvas.convertToBlob();
}
