-- A gear and a lot through time. No row of format 1 changes its meaning or its seal.

-- The flags and the offset of schemas/times.py. Both are null in the rows of format 1.
ALTER TABLE readings ADD COLUMN timing TINYINT;
ALTER TABLE readings ADD COLUMN utc_offset SMALLINT;

-- grown_from: the first upload of a log that has no times, if this file is that log grown.
-- explains: JSON, [[upload, name], …], of the earlier names that this upload's profile settled.
ALTER TABLE uploads ADD COLUMN grown_from INTEGER;
ALTER TABLE uploads ADD COLUMN explains VARCHAR;

-- edition: of the rules that made the verdict (acceptance/parts/editions.py).
-- has_failed: a failure of the gear was cleared. unchanged: the event told nothing new of it.
ALTER TABLE verdicts ADD COLUMN edition TINYINT DEFAULT 1;
ALTER TABLE verdicts ADD COLUMN has_failed BOOLEAN DEFAULT false;
ALTER TABLE verdicts ADD COLUMN unchanged BOOLEAN DEFAULT false;

-- attempts is null in format 1, which only told whether there was more than one.
ALTER TABLE checks ADD COLUMN attempts INTEGER;
ALTER TABLE checks ADD COLUMN uncleared TINYINT DEFAULT 0;
ALTER TABLE checks ADD COLUMN has_failed BOOLEAN DEFAULT false;
ALTER TABLE checks ADD COLUMN settled BOOLEAN DEFAULT false;

-- Gears that are not rejected now, but had a failure cleared.
ALTER TABLE tallies ADD COLUMN mended INTEGER DEFAULT 0;

CREATE OR REPLACE VIEW current_tallies AS
SELECT * FROM tallies QUALIFY event_id = max(event_id) OVER (PARTITION BY batch_id);

-- The sets that an engineer chose, each by one of its readings.
CREATE TABLE settlements (
    event_id INTEGER NOT NULL,
    gear_id INTEGER NOT NULL,
    upload_id INTEGER NOT NULL,
    line INTEGER NOT NULL,
    characteristic VARCHAR NOT NULL,
    flank VARCHAR NOT NULL
);
