-- A restored session gets a new id but belongs among older ones, so the order needs a column of its own.
ALTER TABLE sessions ADD COLUMN position INTEGER NOT NULL DEFAULT 0;
UPDATE sessions SET position = id;

DROP INDEX sessions_by_patient;
DROP INDEX sessions_by_state;
CREATE INDEX sessions_in_order ON sessions (position);
CREATE INDEX sessions_by_patient ON sessions (patient_id, position);
CREATE INDEX sessions_by_state ON sessions (state, position);

-- A program that knows only the first script can still use these data, so an update can be rolled back to it.
CREATE TRIGGER unplaced_sessions_come_last AFTER INSERT ON sessions WHEN new.position = 0 BEGIN
    UPDATE sessions SET position = (SELECT max(position) + 1 FROM sessions) WHERE id = new.id;
END;
PRAGMA user_version = 1;
