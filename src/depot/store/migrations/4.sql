-- ---- The log of changes ---------------------------------------------------------------------------

-- `change` is a `Change` in JSON. An older line has only its English `sentence`, unless it tells of
-- a backup: the first page looks for those, so they get both.
ALTER TABLE changes RENAME TO older_changes;
CREATE TABLE changes (
    id       INTEGER PRIMARY KEY,
    at       INTEGER NOT NULL,
    author   TEXT NOT NULL,
    change   TEXT,
    sentence TEXT
);
INSERT INTO changes (id, at, author, change, sentence)
SELECT id, at, author,
    iif(change GLOB 'made a backup in *', json_object('kind', 'backup-made', 'place', substr(change, 18)), NULL),
    change
FROM older_changes;
DROP TABLE older_changes;
CREATE INDEX backups ON changes (at) WHERE change ->> 'kind' = 'backup-made';

-- ---- Entries --------------------------------------------------------------------------------------

-- `reason_fields` is an `EntryReason` in JSON, and `reason` is for the author's own words. The
-- reasons that earlier releases wrote as sentences keep their text, and get their fields here.
ALTER TABLE entries ADD COLUMN reason_fields TEXT;
DROP TRIGGER IF EXISTS entries_are_never_edited;
UPDATE entries INDEXED BY staff_entries_by_day SET reason_fields = CASE
    -- A clerk could also type these words, but then the log has a hand-in with that receipt.
    WHEN kind = 'hand-in' AND reason = 'end of day' AND role != 'driver' AND receipt NOT IN (
        SELECT substr(sentence, instr(sentence, ': CASH-') + 2) FROM changes WHERE sentence GLOB 'entered a hand-in *')
    THEN json_object('kind', 'till-closing')
    WHEN kind IN ('hand-in', 'float') AND reason = CAST(reason AS INTEGER) || ' Ft was entered before'
    THEN json_object('kind', 'correction', 'before', CAST(CAST(reason AS INTEGER) AS TEXT))
    -- The sentence is "NUMBER, CLAUSE, PRODUCT shown". Only the clause can contain a comma.
    WHEN kind = 'penalty' AND reason GLOB '*, *, * shown' THEN (
        SELECT json_object('kind', 'notice', 'number', substr(reason, 1, first - 1),
            'clause', substr(reason, first + 2, last - first - 2),
            'shown', substr(reason, last + 2, length(reason) - last - 7))
        FROM (SELECT instr(reason, ',') AS first, length(rtrim(reason, replace(reason, ',', ''))) AS last))
END
WHERE record IS NULL AND reason NOT NULL;

-- From here on the program judges each entry, and stores its finding in `stands_out`.
ALTER TABLE entries ADD COLUMN stands_out INTEGER NOT NULL DEFAULT 0;
UPDATE entries INDEXED BY staff_entries_by_day SET stands_out = 1 WHERE record IS NULL AND (
    day != date(at + utc_offset, 'unixepoch')
    OR kind = 'cancellation'
    OR (kind = 'hand-in' AND amount < 0)
    OR (kind = 'penalty' AND reason_fields NOT NULL)
    OR (kind IN ('hand-in', 'settlement') AND role = 'clerk' AND holder = author
        AND reason_fields ->> 'kind' IS NOT 'till-closing'));
CREATE TRIGGER entries_are_never_edited BEFORE UPDATE ON entries
BEGIN SELECT raise(ABORT, 'an entry is never edited'); END;
DROP INDEX unusual_entries;
CREATE INDEX entries_that_stand_out ON entries (day) WHERE stands_out;

-- ---- Cash accounts --------------------------------------------------------------------------------

-- The program also stores what each cash account owes, and whether it may need a look.
ALTER TABLE purses ADD COLUMN owed INTEGER NOT NULL DEFAULT 0;
ALTER TABLE purses ADD COLUMN odd INTEGER NOT NULL DEFAULT 0;
UPDATE purses SET owed = iif(handed_in IS NULL, due - settled, max(due - handed_in - settled, 0))
WHERE due != coalesce(handed_in, 0) + settled;
UPDATE purses SET odd = 1
WHERE handed_in != due OR settled != 0 OR voided_penalties > 0 OR card != coalesce(terminal, 0);
DROP INDEX open_purses;
DROP INDEX odd_purses;
CREATE INDEX owing_purses ON purses (day) WHERE owed != 0;
CREATE INDEX odd_purses ON purses (day) WHERE odd;

-- ---- The depot itself -----------------------------------------------------------------------------

ALTER TABLE failed_backups RENAME COLUMN cause TO en;
ALTER TABLE failed_backups ADD COLUMN hu TEXT NOT NULL DEFAULT '';
UPDATE failed_backups SET hu = en;

ALTER TABLE depot ADD COLUMN public_key TEXT;
UPDATE depot SET public_key = (SELECT body FROM parts WHERE name = 'signer');
DELETE FROM parts WHERE name = 'signer';
