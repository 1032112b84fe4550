-- From here on `records.at` is the time at which a record is booked. Where that is not the time
-- that it states, `booked` has it too, with the town's offset.
ALTER TABLE records ADD COLUMN booked TEXT;

-- When each batch arrived, by the last record that it added. NULL stands for all that came
-- before this was kept.
CREATE TABLE arrivals (last_id INTEGER PRIMARY KEY, at INTEGER);
INSERT INTO arrivals SELECT id, NULL FROM records ORDER BY id DESC LIMIT 1;

-- `release` is that of the latest start, which was at `started`. `misdated` is when records of a
-- shift last came whose time could not be believed.
ALTER TABLE units ADD COLUMN release TEXT;
ALTER TABLE units ADD COLUMN started INTEGER;
ALTER TABLE units ADD COLUMN misdated INTEGER;
UPDATE units SET release = '1.0', started = 0 WHERE report IS NOT NULL;

-- ---- The books --------------------------------------------------------------------------------

-- With these, all that is worked out from a record can be worked out again. `posted` is the day on
-- which it counts, where its own had been closed.
ALTER TABLE records ADD COLUMN unsure INTEGER;
ALTER TABLE records ADD COLUMN posted TEXT;
ALTER TABLE held_apart ADD COLUMN previous BLOB;

-- Every movement of money. It comes from a `record`, or else has an `author`.
CREATE TABLE entries (
    id INTEGER PRIMARY KEY,
    day TEXT NOT NULL,
    at INTEGER NOT NULL,
    utc_offset INTEGER NOT NULL,
    kind TEXT NOT NULL,
    role TEXT NOT NULL,
    holder TEXT NOT NULL,
    purse TEXT NOT NULL,
    payment TEXT NOT NULL,
    amount INTEGER NOT NULL,
    rounding INTEGER NOT NULL,
    vat_rate TEXT,
    vat INTEGER NOT NULL,
    receipt TEXT,
    item TEXT,
    unit TEXT,
    line TEXT,
    record INTEGER,
    author TEXT,
    reason TEXT
);
CREATE INDEX entries_by_day ON entries (day);
CREATE INDEX staff_entries_by_day ON entries (day) WHERE record IS NULL;
CREATE INDEX staff_entries_by_receipt ON entries (receipt) WHERE record IS NULL;
CREATE TRIGGER entries_are_never_edited BEFORE UPDATE ON entries
BEGIN SELECT raise(ABORT, 'an entry is never edited'); END;
CREATE TRIGGER entries_are_never_deleted BEFORE DELETE ON entries
BEGIN SELECT raise(ABORT, 'an entry is never deleted'); END;

-- The entries that are revenue, added up. `own_day` is that of their receipts, and `register` is
-- UNIT-SERIES.
CREATE TABLE sums (
    day TEXT NOT NULL,
    own_day TEXT NOT NULL,
    register TEXT NOT NULL,
    kind TEXT NOT NULL,
    payment TEXT NOT NULL,
    vat_rate TEXT NOT NULL,
    count INTEGER NOT NULL,
    amount INTEGER NOT NULL,
    rounding INTEGER NOT NULL,
    vat INTEGER NOT NULL,
    first_number INTEGER NOT NULL,
    PRIMARY KEY (day, own_day, register, kind, payment, vat_rate)
) WITHOUT ROWID;
CREATE INDEX sums_by_own_day ON sums (own_day);

-- All entries, added up by who has the money. `name` is the holder's on that day.
CREATE TABLE purses (
    id TEXT PRIMARY KEY,
    role TEXT NOT NULL,
    holder TEXT NOT NULL,
    day TEXT NOT NULL,
    due INTEGER NOT NULL,
    handed_in INTEGER,
    settled INTEGER NOT NULL,
    card INTEGER NOT NULL,
    terminal INTEGER,
    voided_penalties INTEGER NOT NULL,
    name TEXT
) WITHOUT ROWID;
CREATE INDEX open_purses ON purses (day) WHERE due != coalesce(handed_in, 0) + settled;
CREATE INDEX tills_by_day ON purses (day) WHERE role != 'driver';

-- `account` is JSON. `misdated` is the day on which records last came whose time could not be
-- believed; the shift's own day may be far from it.
CREATE TABLE accounts (tag TEXT PRIMARY KEY, day TEXT NOT NULL, account TEXT NOT NULL, misdated TEXT);
CREATE INDEX accounts_by_day ON accounts (day);
CREATE INDEX accounts_by_misdating ON accounts (misdated) WHERE misdated IS NOT NULL;

CREATE TABLE closings (through TEXT PRIMARY KEY) WITHOUT ROWID;

-- The depot's own series of receipts. A backup has none, so a restored depot repeats no number.
CREATE TABLE registers (name TEXT PRIMARY KEY, series TEXT NOT NULL, last INTEGER NOT NULL);

-- Every name that a driver's or an inspector's id has had.
CREATE TABLE names (driver TEXT NOT NULL, since INTEGER NOT NULL, name TEXT NOT NULL);
CREATE INDEX names_by_driver ON names (driver);
INSERT INTO names SELECT id, 0, name FROM drivers;

ALTER TABLE units ADD COLUMN enrolled INTEGER NOT NULL DEFAULT 0;
UPDATE units SET enrolled = coalesce((SELECT min(at) FROM changes WHERE change = 'added unit ' || units.id), 0);

-- `seal` is 16 bits of a keyed hash of the document number: enough to notice another number, and
-- far too little to find this one. `base` is the pass that an add-on goes with.
ALTER TABLE passes ADD COLUMN receipt TEXT;
ALTER TABLE passes ADD COLUMN request TEXT;
ALTER TABLE passes ADD COLUMN heads INTEGER;
ALTER TABLE passes ADD COLUMN for_line TEXT;
ALTER TABLE passes ADD COLUMN seal INTEGER;
ALTER TABLE passes ADD COLUMN base INTEGER;
ALTER TABLE passes ADD COLUMN place INTEGER NOT NULL DEFAULT 0;
ALTER TABLE passes ADD COLUMN ended TEXT;
UPDATE passes SET ended = 'refunded' WHERE refund IS NOT NULL;
CREATE INDEX passes_by_receipt ON passes (receipt);
CREATE INDEX passes_by_request ON passes (request) WHERE request IS NOT NULL;
CREATE INDEX passes_by_base ON passes (base) WHERE base IS NOT NULL;

-- `records` is 0 for one that only the office has entered, and otherwise says which of the buses'
-- records with its number it is.
CREATE TABLE notices (
    certificate TEXT PRIMARY KEY,
    day TEXT NOT NULL,
    offence TEXT NOT NULL,
    confiscated INTEGER NOT NULL,
    given_by TEXT,
    records INTEGER NOT NULL,
    outcome TEXT
) WITHOUT ROWID;

CREATE TABLE paper_tickets (
    number INTEGER NOT NULL,
    receipt TEXT NOT NULL,
    shift TEXT NOT NULL,
    day TEXT NOT NULL,
    PRIMARY KEY (number, receipt, shift)
) WITHOUT ROWID;

-- What the tax authority has, and what it last refused, as JSON. `id` is its own name for the
-- report, and NULL for one that was typed into its portal.
CREATE TABLE nav_reports (
    day TEXT NOT NULL,
    register TEXT NOT NULL,
    accepted TEXT,
    id TEXT,
    refused TEXT,
    cause TEXT,
    PRIMARY KEY (day, register)
) WITHOUT ROWID;
-- The days whose receipts have changed since all their reports were last in order.
CREATE TABLE nav_due (day TEXT PRIMARY KEY) WITHOUT ROWID;

-- The books of an older ledger are written when it is next opened, which empties these again.
ALTER TABLE depot ADD COLUMN lacks_books INTEGER NOT NULL DEFAULT 0;
UPDATE depot SET lacks_books = 1;
CREATE TABLE old_cash_ups AS SELECT tag, handed_in FROM shifts WHERE handed_in IS NOT NULL;
DROP TABLE shifts;
DELETE FROM tallies;

-- ---- The timetable ------------------------------------------------------------------------------

-- `added` is the edition that brought it. The `network` part is the outline of the one `outlined`.
CREATE TABLE timetables (
    id INTEGER PRIMARY KEY,
    starts TEXT NOT NULL,
    ends TEXT,
    lines INTEGER NOT NULL,
    stops INTEGER NOT NULL,
    journeys INTEGER NOT NULL,
    outlined INTEGER NOT NULL,
    added INTEGER NOT NULL,
    packed BLOB NOT NULL
);

-- How many stops were served early, on time and late, and the sum of their delays.
CREATE TABLE punctuality (
    day TEXT NOT NULL,
    line TEXT NOT NULL,
    early INTEGER NOT NULL,
    on_time INTEGER NOT NULL,
    late INTEGER NOT NULL,
    delay_s INTEGER NOT NULL,
    PRIMARY KEY (day, line)
) WITHOUT ROWID;

-- It was begun by mistake, and the trip before it was resumed.
ALTER TABLE trips ADD COLUMN abandoned INTEGER NOT NULL DEFAULT 0;

CREATE INDEX backups ON changes (at) WHERE substr(change, 1, 13) = 'made a backup';

-- For the pages of one bus, one driver and one shift.
ALTER TABLE accounts ADD COLUMN unit TEXT;
ALTER TABLE accounts ADD COLUMN driver TEXT;
CREATE INDEX accounts_by_unit ON accounts (unit, day);
CREATE INDEX accounts_by_driver ON accounts (driver, day);
CREATE INDEX staff_entries_by_purse ON entries (purse) WHERE record IS NULL;

-- `card` is the UID of the smart card that a pass is on. `unwritten` is 1 until it has been read back.
ALTER TABLE passes ADD COLUMN card TEXT;
ALTER TABLE passes ADD COLUMN unwritten INTEGER NOT NULL DEFAULT 0;
CREATE INDEX passes_by_card ON passes (card) WHERE card IS NOT NULL;
CREATE INDEX unwritten_passes ON passes (serial) WHERE unwritten AND ended IS NULL;
