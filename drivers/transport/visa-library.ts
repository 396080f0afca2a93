import { createRequire } from "node:module";
import { promisify } from "node:util";
import { messageOf } from "../../src/findings/errors.js";
import { cannotOpen } from "./connection.js";

/** Every VISA integer but an attribute's value has a fixed width, so none is a C `long`. */
const PARAMETERS = {
  viOpenDefaultRM: "_Out_ uint32_t *manager",
  viOpen: "uint32_t manager, const char *name, uint32_t mode, uint32_t timeout, _Out_ uint32_t *session",
  viClose: "uint32_t session",
  viRead: "uint32_t session, _Out_ uint8_t *buffer, uint32_t size, _Out_ uint32_t *count",
  viWrite: "uint32_t session, const uint8_t *data, uint32_t size, _Out_ uint32_t *count",
  viClear: "uint32_t session",
  viTerminate: "uint32_t session, uint16_t degree, uint32_t job",
  viSetAttribute: "uint32_t session, uint32_t attribute, uintptr_t value",
  viStatusDesc: "uint32_t session, int32_t status, _Out_ uint8_t *text",
  viFindRsrc: "uint32_t manager, const char *pattern, _Out_ uint32_t *list, _Out_ uint32_t *count, _Out_ uint8_t *name",
  viFindNext: "uint32_t list, _Out_ uint8_t *name",
} as const;

/** Each call runs on a worker thread and gives a ViStatus, which is negative for an error. */
export type VisaLibrary = Record<keyof typeof PARAMETERS, (...args: unknown[]) => Promise<number>>;

/** The little of koffi that is used here; it is optional, so its own types may be absent. */
interface Koffi {
  config(settings: { async_stack_size: number }): unknown;
  load(path: string): { func(prototype: string): { async(...args: unknown[]): void } };
}

const USUAL_PLACES: Partial<Record<NodeJS.Platform, readonly string[]>> = {
  win32: ["visa64.dll", "visa32.dll", "nivisa64.dll", "ktvisa32.dll", "RsVisa32.dll"],
  darwin: [
    "/Library/Frameworks/VISA.framework/VISA",
    "/Library/Frameworks/RsVisa.framework/Versions/Current/RsVisa/librsvisa.dylib",
  ],
  linux: [
    "libvisa.so",
    "/usr/local/vxipnp/linux/lib64/libvisa.so",
    "/opt/keysight/iolibs/libvisa.so",
    "/opt/keysight/iolibs/libktvisa32.so",
    "librsvisa.so",
  ],
};
const WITHOUT_VISA = "LAN and serial resources need no VISA.";
const IF_NO_LIBRARY = `Install NI-VISA, Keysight IO Libraries or R&S VISA, or give the library's path as \`visaLibrary\` in the bench file. ${WITHOUT_VISA}`;

let koffi: Koffi | undefined;
const loaded = new Map<string | undefined, VisaLibrary>();

/** The library at `path`, or else the first in a usual place. */
export function visaLibrary(path: string | undefined): VisaLibrary {
  const library = loaded.get(path) ?? findLibrary(path);
  loaded.set(path, library);
  return library;
}

function findLibrary(named: string | undefined): VisaLibrary {
  koffi ??= loadKoffi();
  for (const path of named ? [named] : (USUAL_PLACES[process.platform] ?? [])) {
    try {
      return bind(koffi, path);
    } catch (error) {
      // In a usual place there may be none, or one that was built for another architecture.
      if (named) throw cannotOpen("link-unusable", `${path} cannot be used as a VISA library: ${messageOf(error)}.`);
    }
  }
  throw cannotOpen("link-unusable", "USB and GPIB need a VISA library, and none was found.", IF_NO_LIBRARY);
}

function bind(binder: Koffi, path: string): VisaLibrary {
  const library = binder.load(path);
  const calls = Object.entries(PARAMETERS).map(([name, parameters]) => {
    const bound = (): ((...args: unknown[]) => Promise<unknown>) =>
      promisify(library.func(`int32_t __stdcall ${name}(${parameters})`).async);
    // A small library may be able to talk to instruments, and not to list them.
    return [name, name.startsWith("viFind") ? (...args: unknown[]) => bound()(...args) : bound()];
  });
  return Object.fromEntries(calls);
}

function loadKoffi(): Koffi {
  try {
    const module: Koffi = createRequire(import.meta.url)("koffi");
    // A vendor's library may count on the stack of an ordinary thread.
    module.config({ async_stack_size: 2 ** 21 });
    return module;
  } catch (error) {
    const text = `USB and GPIB need the optional package koffi (${messageOf(error).split("\n")[0]}).`;
    throw cannotOpen("link-unusable", text, `Run "npm install koffi". ${WITHOUT_VISA}`);
  }
}
