-- The order of events, as people have corrected it. No row of formats 1 and 2 changes its meaning.

-- replaces: the upload that was voided in the same act. place: the first upload of that chain,
-- whose place in the order of arrival this one takes.
-- written_again: JSON, [[line, last line], …], of readings with no time of day that the file repeats.
ALTER TABLE uploads ADD COLUMN replaces INTEGER;
ALTER TABLE uploads ADD COLUMN place INTEGER;
ALTER TABLE uploads ADD COLUMN written_again VARCHAR;

-- An engineer settled an upload: for these batches it comes after all that arrived before it or,
-- as history, before everything.
CREATE TABLE orderings (
    event_id INTEGER NOT NULL,
    upload_id INTEGER NOT NULL,
    batch_id INTEGER NOT NULL,
    as_history BOOLEAN NOT NULL
);

-- A rework that names what it touches. gear_id is null for a whole batch.
CREATE TABLE reworks (
    event_id INTEGER NOT NULL,
    batch_id INTEGER NOT NULL,
    gear_id INTEGER,
    touches VARCHAR[] NOT NULL
);
