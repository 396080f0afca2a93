/** Stores samples as a run of a board, and gives its id. */
export function storeRun(store, board, samples, provenance = {}) {
  const run = store.createRun({ procedure: "sweep", status: "done", board, provenance });
  store.transaction(() => {
    for (const [index, sample] of samples.entries()) store.addState(run, { index, ...sample });
  });
  return run;
}
