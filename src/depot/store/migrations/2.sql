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

-- The day on which such records last came for a shift. Its own day may be far from it.
ALTER TABLE shifts ADD COLUMN misdated TEXT;
CREATE INDEX shifts_by_misdating ON shifts (misdated) WHERE misdated IS NOT NULL;
