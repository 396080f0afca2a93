/** Whether a variable's name is that of a voltage, as Vg and U_DC1 are and Cm is not. */
export function isVoltageName(name: string): boolean {
  return /^[uv](?!ia|er|ar|al|nit|se)|bias|volt|tun(?:e|ing)$/i.test(name);
}

/** Whether a name is one of N0 to N9, which stand for codes even where no board says so. */
export function isPlainCodeName(name: string): boolean {
  return /^N\d$/.test(name);
}
