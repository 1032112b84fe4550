-- Times are Unix seconds, days are the town's calendar days, and amounts are forints.

CREATE TABLE depot (url TEXT NOT NULL, edition INTEGER NOT NULL);

-- ---- What goes down to the buses -------------------------------------------------------------

-- The edition in which each part of the bundle last changed. The calendar and the network are
-- kept here; the other parts are made from their tables.
CREATE TABLE parts (name TEXT PRIMARY KEY, changed INTEGER NOT NULL, body TEXT);

CREATE TABLE tariffs (position INTEGER PRIMARY KEY, text TEXT NOT NULL);

CREATE TABLE drivers (id TEXT PRIMARY KEY, name TEXT NOT NULL, pin_hash TEXT NOT NULL);

CREATE TABLE units (
    id TEXT PRIMARY KEY COLLATE NOCASE,
    public_key TEXT NOT NULL,
    revoked INTEGER NOT NULL DEFAULT 0,
    last_contact INTEGER,
    -- The last report, as JSON.
    report TEXT
);

CREATE TABLE denials (
    serial INTEGER PRIMARY KEY,
    expires INTEGER NOT NULL,
    marks BLOB NOT NULL,
    changed INTEGER NOT NULL
);
CREATE INDEX denials_by_change ON denials (changed);

-- ---- The ledger --------------------------------------------------------------------------------

CREATE TABLE series (
    id INTEGER PRIMARY KEY,
    unit TEXT NOT NULL,
    name TEXT NOT NULL,
    -- The last record that the bus says it has made, and the first at which there are two.
    last_made INTEGER NOT NULL DEFAULT 0,
    forked_at INTEGER,
    uninterpretable INTEGER NOT NULL DEFAULT 0,
    UNIQUE (unit, name)
);

-- The unbroken runs of record numbers that are held. What lies between them is missing.
CREATE TABLE spans (
    series INTEGER NOT NULL,
    first INTEGER NOT NULL,
    last INTEGER NOT NULL,
    PRIMARY KEY (series, first)
) WITHOUT ROWID;

-- The branches of a fork share numbers and differ in hashes. `at` is NULL for a record that this
-- version cannot interpret.
CREATE TABLE records (
    id INTEGER PRIMARY KEY,
    series INTEGER NOT NULL,
    seq INTEGER NOT NULL,
    at INTEGER,
    previous BLOB NOT NULL,
    hash BLOB NOT NULL,
    body TEXT NOT NULL
);
CREATE INDEX records_in_order ON records (series, seq);

CREATE TRIGGER records_are_never_edited BEFORE UPDATE OF series, seq, previous, hash, body ON records
BEGIN
    SELECT raise(ABORT, 'a record is never edited');
END;
CREATE TRIGGER records_are_never_deleted BEFORE DELETE ON records
BEGIN
    SELECT raise(ABORT, 'a record is never deleted');
END;

-- What revoked units have sent. None of it is counted.
CREATE TABLE held_apart (unit TEXT NOT NULL, hash BLOB NOT NULL, body TEXT NOT NULL, UNIQUE (unit, hash));

-- ---- Kept up as records arrive, so that no page has to read the ledger --------------------------

-- The stretch of the ledger in which each day's records lie.
CREATE TABLE days (day TEXT PRIMARY KEY, first_id INTEGER NOT NULL, last_id INTEGER NOT NULL) WITHOUT ROWID;

CREATE TABLE tallies (
    dimension TEXT NOT NULL,
    day TEXT NOT NULL,
    key TEXT NOT NULL,
    tickets INTEGER NOT NULL,
    takings INTEGER NOT NULL,
    vat INTEGER NOT NULL,
    rounding INTEGER NOT NULL,
    boardings INTEGER NOT NULL,
    refusals INTEGER NOT NULL,
    PRIMARY KEY (dimension, day, key)
) WITHOUT ROWID;

-- `account` is JSON. `handed_in` is the cashier's entry.
CREATE TABLE shifts (tag TEXT PRIMARY KEY, day TEXT NOT NULL, account TEXT NOT NULL, handed_in INTEGER);
CREATE INDEX shifts_by_day ON shifts (day);

CREATE TABLE trips (
    tag TEXT PRIMARY KEY,
    unit TEXT NOT NULL,
    line TEXT NOT NULL,
    stamper_number INTEGER,
    driver TEXT,
    began INTEGER NOT NULL,
    last_seen INTEGER NOT NULL,
    ended INTEGER NOT NULL
);
CREATE INDEX trips_by_start ON trips (began);

-- Each record that names a serial or a receipt. `used` is 1 for a boarding, 2 for a stamp.
CREATE TABLE sightings (
    serial INTEGER NOT NULL,
    at INTEGER NOT NULL,
    record INTEGER NOT NULL,
    series INTEGER NOT NULL,
    used INTEGER NOT NULL,
    PRIMARY KEY (serial, at, record)
) WITHOUT ROWID;

CREATE TABLE suspects (
    day TEXT NOT NULL,
    serial INTEGER NOT NULL,
    suspicion TEXT NOT NULL,
    product TEXT,
    PRIMARY KEY (day, serial, suspicion)
) WITHOUT ROWID;

-- ---- The office ------------------------------------------------------------------------------

-- No barcode is kept, since it may hold a document number.
CREATE TABLE passes (
    serial INTEGER PRIMARY KEY,
    product TEXT NOT NULL,
    tariff TEXT NOT NULL,
    valid_from INTEGER NOT NULL,
    valid_until INTEGER NOT NULL,
    price INTEGER NOT NULL,
    issued INTEGER NOT NULL,
    refund INTEGER
);
CREATE INDEX passes_by_issue ON passes (issued);

CREATE TABLE staff (name TEXT PRIMARY KEY COLLATE NOCASE, role TEXT NOT NULL, password_hash TEXT NOT NULL);

CREATE TABLE changes (id INTEGER PRIMARY KEY, at INTEGER NOT NULL, author TEXT NOT NULL, change TEXT NOT NULL);
