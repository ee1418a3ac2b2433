-- Issued reports. Plans, dispositions and the plant's name need no table: they are
-- read from their events.
CREATE TABLE reports (
    number INTEGER PRIMARY KEY,
    event_id INTEGER NOT NULL,
    batch_id INTEGER NOT NULL,
    format VARCHAR NOT NULL,
    language VARCHAR NOT NULL,
    fingerprint VARCHAR NOT NULL,
    sha256 VARCHAR NOT NULL
);
