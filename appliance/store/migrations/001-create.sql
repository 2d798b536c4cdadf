-- AUTOINCREMENT keeps an id from ever being given twice. A uid names the same row on any unit.
CREATE TABLE patients (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    uid TEXT NOT NULL UNIQUE DEFAULT (lower(hex(randomblob(16)))),
    code TEXT NOT NULL,
    folded_code TEXT NOT NULL UNIQUE,
    name TEXT NOT NULL,
    height_cm REAL,
    search_text TEXT NOT NULL
);

CREATE TABLE sessions (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    uid TEXT NOT NULL UNIQUE DEFAULT (lower(hex(randomblob(16)))),
    patient_id INTEGER NOT NULL REFERENCES patients,
    started_at TEXT NOT NULL,
    condition TEXT NOT NULL,
    note TEXT NOT NULL,
    state TEXT NOT NULL CHECK (state IN ('recording', 'analyzing', 'done', 'failed')),
    failure_code TEXT,
    failure_message TEXT,
    notices TEXT NOT NULL DEFAULT '[]',
    recording TEXT,
    has_result INTEGER NOT NULL DEFAULT 0,
    imported INTEGER NOT NULL DEFAULT 0,
    exported INTEGER NOT NULL DEFAULT 0
);
CREATE INDEX sessions_by_patient ON sessions (patient_id, id);
CREATE INDEX sessions_by_state ON sessions (state, id);

-- Files still to be removed, so that a deletion cut short is finished at the next start.
-- Any row, even a NULL, also has this database compacted.
CREATE TABLE erasures (path TEXT PRIMARY KEY);

CREATE TABLE settings (name TEXT PRIMARY KEY, value TEXT NOT NULL);
