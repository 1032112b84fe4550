-- One row for each series that the bus holds. Records up to `acknowledged` are at the depot, and
-- those up to `pruned` are no longer here.
CREATE TABLE series (
    ordinal INTEGER PRIMARY KEY,
    name TEXT NOT NULL UNIQUE,
    acknowledged INTEGER NOT NULL DEFAULT 0,
    pruned INTEGER NOT NULL DEFAULT 0
);

-- `key` is the series' ordinal times 2^40, plus the record's number, so a commit updates no index.
-- Salvage relies on `previous`, `hash` and `body` lying in this order at the end of the row.
CREATE TABLE records (
    key INTEGER PRIMARY KEY,
    previous BLOB NOT NULL,
    hash BLOB NOT NULL,
    body TEXT NOT NULL
);

CREATE TRIGGER records_are_never_edited BEFORE UPDATE ON records
BEGIN
    SELECT raise(ABORT, 'a record is never edited');
END;

CREATE TRIGGER only_acknowledged_records_are_pruned BEFORE DELETE ON records
WHEN old.key & ((1 << 40) - 1) > (SELECT acknowledged FROM series WHERE ordinal = old.key >> 40)
BEGIN
    SELECT raise(ABORT, 'the depot has not acknowledged this record');
END;

-- The rest follows from the records.

-- The unit's state as of some record, so that a start replays only the few after it.
CREATE TABLE snapshot (
    only INTEGER PRIMARY KEY CHECK (only = 1),
    state TEXT NOT NULL
);

CREATE TABLE subjects (
    subject TEXT NOT NULL,
    record INTEGER NOT NULL,
    PRIMARY KEY (subject, record)
) WITHOUT ROWID;

-- What this bus has stamped and voided. It outlives the records, until the ticket lapses.
CREATE TABLE marks (
    serial INTEGER PRIMARY KEY,
    expires INTEGER NOT NULL,
    marks BLOB NOT NULL
);
