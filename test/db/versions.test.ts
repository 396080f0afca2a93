import { spawn } from "node:child_process";
import { once } from "node:events";
import { chmodSync, copyFileSync, readdirSync, readFileSync, statfsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { connect, explained } from "../../db/connection.js";
import { builtInMigrations, migrate } from "../../db/migrate.js";
import { openStore, withStore } from "../../db/open.js";
import { sqlite } from "../../db/sqlite.js";
import { coded } from "../drivers/coded.js";
import { scratchFolder } from "../support/scratch.js";

vi.mock("node:fs", async (original) => ({ ...(await original()), statfsSync: vi.fn() }));

const Database = sqlite();

const snapshot = (folder) => readdirSync(folder).map((name) => [name, readFileSync(join(folder, name))]);

function ourDatabase() {
  const folder = scratchFolder();
  const path = join(folder, "a.db");
  const store = openStore(path, { create: true });
  store.createRun({ procedure: "sweep", status: "done", notes: "kept" });
  store.close();
  return { folder, path };
}

function withSqlite(path, work) {
  const database = new Database(path);
  try {
    return work(database);
  } finally {
    database.close();
  }
}

test.each([
  ["text", (path) => writeFileSync(path, "frequency,s11\n")],
  ["another program's database", (path) => withSqlite(path, (db) => db.exec("CREATE TABLE runs (id)"))],
  ["one in WAL mode", (path) => withSqlite(path, (db) => db.exec("PRAGMA journal_mode = WAL; CREATE TABLE t (x)"))],
])("a file that is not ours (%s) is refused untouched", (_, write) => {
  const folder = scratchFolder();
  write(join(folder, "a.db"));
  const before = snapshot(folder);
  expect(() => openStore(join(folder, "a.db"), { create: true })).toThrow(
    coded("foreign-database", { path: join(folder, "a.db") }),
  );
  expect(snapshot(folder)).toEqual(before);
});

test("a database from a newer version is refused untouched", () => {
  const { folder, path } = ourDatabase();
  withSqlite(path, (db) => db.pragma("user_version = 99"));
  const before = snapshot(folder);
  expect(() => openStore(path)).toThrow(coded("newer-database", { version: 99 }));
  expect(snapshot(folder)).toEqual(before);
});

test("a database that is not there is not created for a reader", () => {
  const path = join(scratchFolder(), "none.db");
  expect(() => openStore(path)).toThrow(coded("no-database", { path }));
});

test("a database that cannot grow has a full disk", () => {
  const { path } = ourDatabase();
  withSqlite(path, (db) => {
    db.pragma("max_page_count = 1");
    const write = () =>
      connect(db, path).write("UPDATE run_details SET provenance = ?", JSON.stringify("x".repeat(1e6)));
    expect(write).toThrow(coded("disk-full", { path }));
  });
});

test.each([
  [0, "disk-full"],
  [1e6, "database-fault"],
])("an I/O error with %d free blocks is %s", (bavail, code) => {
  vi.mocked(statfsSync).mockReturnValueOnce({ bavail, bsize: 4096 });
  expect(explained({ code: "SQLITE_IOERR_SHMSIZE" }, "open", "a.db")).toEqual(coded(code, { path: "a.db" }));
});

test("a migration runs after a copy is made", () => {
  const { path } = ourDatabase();
  const version = builtInMigrations().length;
  withSqlite(path, (db) => {
    migrate(db, [...builtInMigrations(), () => "UPDATE runs SET notes = 'migrated'"]);
    expect(db.pragma("user_version", { simple: true })).toBe(version + 1);
    expect(db.prepare("SELECT notes FROM runs").pluck().get()).toBe("migrated");
  });
  const copy = openStore(`${path}.v${version}.bak`);
  expect(copy.run(1).notes).toBe("kept");
  copy.close();
});

test("a migration that fails changes nothing", () => {
  const { path } = ourDatabase();
  const steps = [...builtInMigrations(), () => "UPDATE runs SET notes = 'half'", () => "not SQL"];
  expect(() => withSqlite(path, (db) => migrate(db, steps))).toThrow(/syntax error/);
  const store = openStore(path);
  expect(store.run(1).notes).toBe("kept");
  store.close();
});

test.each(["database", "backup"])("a read-only %s opens whole, refuses writes, and gets no file beside it", (kind) => {
  const { folder, path } = ourDatabase();
  const file = kind === "backup" ? join(folder, "copy.db") : path;
  if (kind === "backup") withStore(path, (store) => store.copyTo(file));
  chmodSync(file, 0o444);
  const before = snapshot(folder);
  withStore(file, (store) => {
    expect(store.runs({ text: "kept" })).toMatchObject([{ run: 1 }]);
    expect(() => store.updateRun(1, { notes: "x" })).toThrow(
      coded("database-fault", { path: file, sqlite: "SQLITE_READONLY" }),
    );
    const copy = join(scratchFolder(), "again.db");
    store.copyTo(copy);
    expect(withStore(copy, (again) => again.run(1).notes)).toBe("kept");
  });
  expect(snapshot(folder)).toEqual(before);
});

test("a restored backup opens while another process is opening it too", async () => {
  const { folder, path } = ourDatabase();
  const file = join(folder, "restored.db");
  withStore(path, (store) => store.copyTo(file));
  // A backup has no write-ahead log yet. Whoever opens it first holds the write lock while switching the log on.
  const holdLock = `import { sqlite } from "${new URL("../../dist/db/sqlite.js", import.meta.url)}";
    const db = new (sqlite())(process.argv[1]); db.exec("BEGIN IMMEDIATE"); console.log("locked");
    setTimeout(() => db.exec("COMMIT"), 200);`;
  const other = spawn(process.execPath, ["--input-type=module", "-e", holdLock, file]);
  await once(other.stdout, "data");
  expect(withStore(file, (store) => store.run(1).notes)).toBe("kept");
  await once(other, "close");
});

function olderDatabase() {
  const folder = scratchFolder();
  const path = join(folder, "a.db");
  copyFileSync(join(import.meta.dirname, "fixtures", "version-1.db"), path);
  return { folder, path };
}

const everythingIn = (store) => ({
  runs: store.runs({ text: "pi-" }).map(({ run }) => [store.run(run), [...store.states(run)], store.stateInfos(run)]),
  models: store.models().map(({ id }) => store.model(id)),
  tables: store.tables().map(({ id }) => store.table(id)),
});

test.each(["nobody", "its owner"])(
  "a read-only database of version 1 that %s has open reads as a migrated one",
  (who) => {
    const expected = withStore(olderDatabase().path, everythingIn);
    const { folder, path } = olderDatabase();
    const owner = new Database(path);
    owner.exec("PRAGMA journal_mode = WAL; SELECT * FROM runs");
    if (who === "nobody") owner.close();
    chmodSync(path, 0o444);
    const names = readdirSync(folder);
    withStore(path, (store) => {
      expect(everythingIn(store)).toEqual(expected);
      expect(() => store.addModel(2, store.model(1).model)).toThrow(
        coded("database-fault", { sqlite: "SQLITE_READONLY" }),
      );
      const copy = join(scratchFolder(), "copy.db");
      store.copyTo(copy);
      expect(withStore(copy, everythingIn)).toEqual(expected);
    });
    expect(readdirSync(folder)).toEqual(names);
    owner.close();
  },
);

test("a run of an older release goes on while its database is migrated", () => {
  const { path } = olderDatabase();
  withSqlite(path, (older) => {
    const add = older.prepare(
      "INSERT INTO states (run, number, bias, measured_bias, label, at, trace) SELECT run, ?, bias, '{}', '', at, trace FROM states WHERE run = 3 AND number = 0",
    );
    add.run(1);
    withStore(path, (store) => {
      add.run(2);
      expect([...store.states(3)]).toHaveLength(3);
    });
  });
  withSqlite(`${path}.v1.bak`, (copy) => {
    expect(copy.pragma("user_version", { simple: true })).toBe(1);
    expect(copy.prepare("SELECT count(*) FROM states WHERE run = 3").pluck().get()).toBe(2);
  });
});

test("of two that migrate one database at once, both succeed and one leaves a copy", () => {
  const { folder, path } = olderDatabase();
  withSqlite(path, (slower) => {
    const transaction = slower.transaction.bind(slower);
    slower.transaction = (work) => {
      openStore(path).close();
      return transaction(work);
    };
    migrate(slower, builtInMigrations());
  });
  expect(readdirSync(folder)).toEqual(["a.db", "a.db.v1.bak"]);
});
