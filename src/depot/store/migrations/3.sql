-- ---- The ledger, in packs -----------------------------------------------------------------------

-- Up to 256 consecutive records of one chain, compressed. `previous` is the hash before them and
-- `hash` that of the last; the others follow from the texts. The branches of a fork share numbers.
-- Records are also numbered in the order of their arrival, and the packs of a series never overlap
-- in that. `began` and `ended` are when the first and the last are booked. A `loose` one is short,
-- and waits to be joined with its neighbours.
CREATE TABLE packs (
    id       INTEGER PRIMARY KEY,
    series   INTEGER NOT NULL,
    first    INTEGER NOT NULL,
    last     INTEGER NOT NULL,
    first_id INTEGER NOT NULL,
    began    INTEGER,
    ended    INTEGER,
    earliest INTEGER,
    latest   INTEGER,
    loose    INTEGER NOT NULL,
    previous BLOB NOT NULL,
    hash     BLOB NOT NULL,
    contents BLOB NOT NULL
);
CREATE INDEX packs_in_order ON packs (series, first);
CREATE INDEX packs_by_arrival ON packs (series, first_id);
CREATE INDEX packs_by_time ON packs (latest, earliest);
CREATE INDEX loose_packs ON packs (series, first_id) WHERE loose;
CREATE TRIGGER packs_are_never_edited BEFORE UPDATE ON packs
BEGIN SELECT raise(ABORT, 'a record is never edited'); END;
CREATE TRIGGER only_loose_packs_are_replaced BEFORE DELETE ON packs WHEN NOT old.loose
BEGIN SELECT raise(ABORT, 'a record is never deleted'); END;

ALTER TABLE depot ADD COLUMN last_record INTEGER NOT NULL DEFAULT 0;
UPDATE depot SET last_record = coalesce((SELECT max(id) FROM records), 0);

-- These are moved into packs when the ledger is next opened, which drops them and `arrivals`.
DROP TRIGGER IF EXISTS records_are_never_edited;
DROP TRIGGER IF EXISTS records_are_never_deleted;
ALTER TABLE records RENAME TO unpacked_records;
DROP TABLE days;

-- Serials are random, so their index goes by day: what is new then touches little that is old.
-- `day` and `second` are UTC's, from 1970.
ALTER TABLE sightings RENAME TO old_sightings;
CREATE TABLE sightings (
    day    INTEGER NOT NULL,
    serial INTEGER NOT NULL,
    second INTEGER NOT NULL,
    record INTEGER NOT NULL,
    series INTEGER NOT NULL,
    used   INTEGER NOT NULL,
    PRIMARY KEY (day, serial, second, record)
) WITHOUT ROWID;
INSERT INTO sightings
SELECT (at - second) / 86400, serial, second, record, series, used
FROM (SELECT *, (at % 86400 + 86400) % 86400 AS second FROM old_sightings) ORDER BY 1, 2, 3, 4;
DROP TABLE old_sightings;

-- ---- For the pages of a large fleet -------------------------------------------------------------

-- `plain` is 1 where the account by itself shows nothing to look into. With these two indexes the
-- shifts that may need a look are found without reading the others.
ALTER TABLE accounts ADD COLUMN plain INTEGER NOT NULL DEFAULT 0;
CREATE INDEX odd_accounts ON accounts (day, tag) WHERE NOT plain;
CREATE INDEX odd_purses ON purses (day)
WHERE handed_in != due OR settled != 0 OR voided_penalties > 0 OR card != coalesce(terminal, 0);

CREATE INDEX unusual_entries ON entries (day) WHERE record IS NULL
AND (reason NOT NULL OR amount < 0 OR kind NOT IN ('sale', 'hand-in') OR (kind, role) = ('hand-in', 'clerk')
OR day != date(at + utc_offset, 'unixepoch'));

DROP INDEX trips_by_start;
CREATE INDEX trips_by_start ON trips (began, last_seen, ended);

-- `sums` for all series together.
CREATE TABLE revenue (
    day      TEXT NOT NULL,
    late     INTEGER NOT NULL,
    kind     TEXT NOT NULL,
    payment  TEXT NOT NULL,
    amount   INTEGER NOT NULL,
    rounding INTEGER NOT NULL,
    vat      INTEGER NOT NULL,
    PRIMARY KEY (day, late, kind, payment)
) WITHOUT ROWID;
INSERT INTO revenue
SELECT day, day != own_day, kind, payment, sum(amount), sum(rounding), sum(vat) FROM sums GROUP BY 1, 2, 3, 4;

-- ---- Backups that are brought up to date --------------------------------------------------------

-- Each backup that was begun. `token` is random, so a copy shows which ledger it is a copy of.
CREATE TABLE copies (number INTEGER PRIMARY KEY, token INTEGER NOT NULL);
-- In a backup, `extent` is how far it went when it was made. 
ALTER TABLE depot ADD COLUMN extent TEXT;
-- The folders whose last update failed.
CREATE TABLE failed_backups (folder TEXT PRIMARY KEY, at INTEGER NOT NULL, cause TEXT NOT NULL);

-- In a backup, the last pack that has been read back and checked.
CREATE TABLE checked (pack INTEGER NOT NULL);

-- After which copy each day of each large table last changed. It lists every day of `sightings`.
CREATE TABLE touched (name TEXT NOT NULL, day NOT NULL, after INTEGER NOT NULL, PRIMARY KEY (name, day)) WITHOUT ROWID;
INSERT INTO touched SELECT DISTINCT 'sightings', day, 0 FROM sightings;
CREATE VIEW touch AS SELECT name, day FROM touched;
CREATE TRIGGER touching INSTEAD OF INSERT ON touch BEGIN
    INSERT INTO touched VALUES (new.name, new.day, coalesce((SELECT max(number) FROM copies), 0))
    ON CONFLICT DO UPDATE SET after = excluded.after WHERE after != excluded.after;
END;

CREATE INDEX tallies_by_day ON tallies (day);
CREATE INDEX purses_by_day ON purses (day);
CREATE INDEX notices_by_day ON notices (day);

CREATE TRIGGER suspects_added AFTER INSERT ON suspects BEGIN INSERT INTO touch VALUES ('suspects', new.day); END;
CREATE TRIGGER suspects_changed AFTER UPDATE ON suspects BEGIN INSERT INTO touch VALUES ('suspects', new.day); END;
CREATE TRIGGER tallies_added AFTER INSERT ON tallies BEGIN INSERT INTO touch VALUES ('tallies', new.day); END;
CREATE TRIGGER tallies_changed AFTER UPDATE ON tallies BEGIN INSERT INTO touch VALUES ('tallies', new.day); END;
CREATE TRIGGER punctuality_added AFTER INSERT ON punctuality BEGIN INSERT INTO touch VALUES ('punctuality', new.day); END;
CREATE TRIGGER punctuality_changed AFTER UPDATE ON punctuality BEGIN INSERT INTO touch VALUES ('punctuality', new.day); END;
CREATE TRIGGER sums_added AFTER INSERT ON sums BEGIN INSERT INTO touch VALUES ('sums', new.day); END;
CREATE TRIGGER sums_changed AFTER UPDATE ON sums BEGIN INSERT INTO touch VALUES ('sums', new.day); END;
CREATE TRIGGER accounts_added AFTER INSERT ON accounts BEGIN INSERT INTO touch VALUES ('accounts', new.day); END;
CREATE TRIGGER accounts_changed AFTER UPDATE ON accounts BEGIN INSERT INTO touch VALUES ('accounts', new.day); END;
CREATE TRIGGER purses_added AFTER INSERT ON purses BEGIN INSERT INTO touch VALUES ('purses', new.day); END;
CREATE TRIGGER purses_changed AFTER UPDATE ON purses BEGIN INSERT INTO touch VALUES ('purses', new.day); END;
CREATE TRIGGER notices_added AFTER INSERT ON notices BEGIN INSERT INTO touch VALUES ('notices', new.day); END;
CREATE TRIGGER notices_changed AFTER UPDATE ON notices BEGIN INSERT INTO touch VALUES ('notices', new.day); END;
CREATE TRIGGER nav_reports_added AFTER INSERT ON nav_reports BEGIN INSERT INTO touch VALUES ('nav_reports', new.day); END;
CREATE TRIGGER nav_reports_changed AFTER UPDATE ON nav_reports BEGIN INSERT INTO touch VALUES ('nav_reports', new.day); END;
CREATE TRIGGER trips_added AFTER INSERT ON trips BEGIN INSERT INTO touch VALUES ('trips', new.began / 86400); END;
CREATE TRIGGER trips_changed AFTER UPDATE ON trips BEGIN INSERT INTO touch VALUES ('trips', new.began / 86400); END;
CREATE TRIGGER passes_added AFTER INSERT ON passes BEGIN INSERT INTO touch VALUES ('passes', new.issued / 86400); END;
CREATE TRIGGER passes_changed AFTER UPDATE ON passes BEGIN INSERT INTO touch VALUES ('passes', new.issued / 86400); END;
