-- Times are ISO 8601 in UTC. Blobs are little-endian float64. docs/storage.md describes the format.

CREATE TABLE layouts (
  id INTEGER PRIMARY KEY,
  digest TEXT NOT NULL UNIQUE,
  z0 TEXT NOT NULL,
  parameters TEXT NOT NULL,
  frequencies BLOB NOT NULL
) STRICT;

CREATE TABLE runs (
  id INTEGER PRIMARY KEY,
  uuid TEXT NOT NULL UNIQUE,
  procedure TEXT NOT NULL,
  title TEXT NOT NULL,
  status TEXT NOT NULL,
  owner TEXT, -- the process that runs it, while its status is running or paused
  planned INTEGER,
  board TEXT,
  serial TEXT,
  operator TEXT,
  started_at TEXT NOT NULL,
  ended_at TEXT,
  notes TEXT NOT NULL,
  archived INTEGER NOT NULL,
  layout INTEGER REFERENCES layouts
) STRICT;
CREATE INDEX runs_by_procedure ON runs (procedure);
CREATE INDEX runs_by_status ON runs (status);
CREATE INDEX runs_by_board ON runs (board);
CREATE INDEX runs_by_serial ON runs (serial);
CREATE INDEX runs_by_start ON runs (started_at);
CREATE INDEX runs_archived ON runs (id) WHERE archived = 1;

-- Apart from runs, so that lists never read them.
CREATE TABLE run_details (
  run INTEGER PRIMARY KEY REFERENCES runs,
  board TEXT,
  provenance TEXT NOT NULL,
  error TEXT,
  result TEXT
) STRICT;

CREATE TABLE tags (
  tag TEXT NOT NULL,
  run INTEGER NOT NULL REFERENCES runs,
  PRIMARY KEY (tag, run)
) STRICT, WITHOUT ROWID;
CREATE INDEX tags_by_run ON tags (run);

-- Its rowid is the run's id.
CREATE VIRTUAL TABLE run_text USING fts5 (text, tokenize = 'trigram');

-- [point][measured parameter][re, im]
CREATE TABLE traces (
  id INTEGER PRIMARY KEY,
  s BLOB NOT NULL,
  raw BLOB -- as the analyser gave it, where the host corrected it: [point][row][column][re, im]
) STRICT;

CREATE TABLE states (
  run INTEGER NOT NULL REFERENCES runs,
  number INTEGER NOT NULL,
  bias TEXT NOT NULL,
  set_bias TEXT, -- NULL where it equals bias
  measured_bias TEXT NOT NULL,
  label TEXT NOT NULL,
  at TEXT NOT NULL,
  trace INTEGER NOT NULL REFERENCES traces,
  PRIMARY KEY (run, number)
) STRICT, WITHOUT ROWID;

CREATE TRIGGER states_never_change BEFORE UPDATE ON states BEGIN SELECT RAISE(ABORT, 'measurements are immutable'); END;
CREATE TRIGGER traces_never_change BEFORE UPDATE ON traces BEGIN SELECT RAISE(ABORT, 'measurements are immutable'); END;

CREATE TABLE events (
  id INTEGER PRIMARY KEY,
  run INTEGER NOT NULL REFERENCES runs,
  at TEXT NOT NULL,
  level TEXT NOT NULL,
  message TEXT NOT NULL
) STRICT;
CREATE INDEX events_by_run ON events (run);

CREATE TABLE checks (
  run INTEGER NOT NULL REFERENCES runs,
  number INTEGER NOT NULL,
  name TEXT NOT NULL,
  value REAL,
  min REAL,
  max REAL,
  unit TEXT NOT NULL,
  passed INTEGER NOT NULL,
  PRIMARY KEY (run, number)
) STRICT, WITHOUT ROWID;

CREATE TABLE steps (
  run INTEGER NOT NULL REFERENCES runs,
  number INTEGER NOT NULL,
  kind TEXT NOT NULL,
  request TEXT NOT NULL,
  answer TEXT NOT NULL,
  PRIMARY KEY (run, number)
) STRICT;

CREATE TABLE models (
  id INTEGER PRIMARY KEY,
  uuid TEXT NOT NULL UNIQUE,
  created_at TEXT NOT NULL,
  run INTEGER NOT NULL REFERENCES runs,
  kind TEXT NOT NULL,
  cross_validated_db REAL,
  document TEXT NOT NULL
) STRICT;
CREATE INDEX models_by_run ON models (run);

CREATE TABLE lookup_tables (
  id INTEGER PRIMARY KEY,
  uuid TEXT NOT NULL UNIQUE,
  created_at TEXT NOT NULL,
  model INTEGER NOT NULL REFERENCES models,
  board TEXT NOT NULL,
  serial TEXT NOT NULL, -- empty for a board without one
  version INTEGER NOT NULL,
  verified_by INTEGER REFERENCES runs,
  passed INTEGER,
  document TEXT NOT NULL,
  UNIQUE (board, serial, version)
) STRICT;

-- The newest row of a board and serial names its active table.
CREATE TABLE activations (
  id INTEGER PRIMARY KEY,
  board TEXT NOT NULL,
  serial TEXT NOT NULL,
  lookup_table INTEGER NOT NULL REFERENCES lookup_tables,
  at TEXT NOT NULL
) STRICT;
CREATE INDEX activations_by_unit ON activations (board, serial);

CREATE TABLE calibrations (
  id INTEGER PRIMARY KEY,
  uuid TEXT NOT NULL UNIQUE,
  created_at TEXT NOT NULL,
  run INTEGER REFERENCES runs,
  instrument TEXT NOT NULL,
  method TEXT NOT NULL,
  document TEXT NOT NULL
) STRICT;
