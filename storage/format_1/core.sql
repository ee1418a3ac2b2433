-- Rows are only ever added. Amounts are scaled integers; times are the plant's local time.
-- The large tables have no keys, which would make inserts three times slower. Each of them
-- carries batch_id, so that reading one batch skips the row groups of all the others.

CREATE TYPE verdict AS ENUM ('accepted', 'incomplete', 'rejected');

-- Everything that was done, in order; each row's hash covers the row before.
CREATE TABLE events (
    event_id INTEGER PRIMARY KEY,
    happened_at TIMESTAMP NOT NULL,
    actor VARCHAR NOT NULL,
    kind VARCHAR NOT NULL,
    detail VARCHAR NOT NULL,
    software VARCHAR NOT NULL,
    hash VARCHAR NOT NULL
);

CREATE TABLE part_revisions (
    part VARCHAR NOT NULL,
    revision INTEGER NOT NULL,
    definition VARCHAR NOT NULL,
    event_id INTEGER NOT NULL,
    PRIMARY KEY (part, revision)
);

-- An upload's id is that of its event.
CREATE TABLE uploads (
    upload_id INTEGER PRIMARY KEY,
    fingerprint VARCHAR NOT NULL,
    format VARCHAR NOT NULL,
    options VARCHAR NOT NULL,
    readings INTEGER NOT NULL,
    gears INTEGER NOT NULL
);

CREATE TABLE upload_files (
    upload_id INTEGER NOT NULL,
    name VARCHAR NOT NULL,
    sha256 VARCHAR NOT NULL,
    size BIGINT NOT NULL
);

-- Uploaded files and issued reports. A file's pieces, in order, are one frame of Zstandard.
CREATE TABLE kept_files (file_id INTEGER PRIMARY KEY, sha256 VARCHAR NOT NULL, size BIGINT NOT NULL);

CREATE TABLE file_pieces (
    file_id INTEGER NOT NULL,
    piece INTEGER NOT NULL,
    data BLOB NOT NULL USING COMPRESSION uncompressed
);

CREATE TABLE voids (upload_id INTEGER PRIMARY KEY, event_id INTEGER NOT NULL);

CREATE TABLE batches (batch_id INTEGER PRIMARY KEY, part VARCHAR NOT NULL, batch VARCHAR NOT NULL);

CREATE TABLE gears (gear_id INTEGER NOT NULL, batch_id INTEGER NOT NULL, serial VARCHAR NOT NULL);

CREATE TABLE features (
    feature_id INTEGER PRIMARY KEY,
    characteristic VARCHAR NOT NULL,
    flank VARCHAR NOT NULL,
    unit VARCHAR NOT NULL
);

CREATE TABLE stations (
    station_id INTEGER PRIMARY KEY,
    machine VARCHAR NOT NULL,
    operator VARCHAR NOT NULL
);

CREATE TABLE readings (
    upload_id INTEGER NOT NULL,
    batch_id INTEGER NOT NULL,
    gear_id INTEGER NOT NULL,
    feature_id INTEGER NOT NULL,
    station_id INTEGER NOT NULL,
    line INTEGER NOT NULL,
    measured_at TIMESTAMP NOT NULL,
    tooth SMALLINT NOT NULL,
    value BIGINT NOT NULL
);

-- Exactly what a check was held to, whatever later becomes of the part or the software.
CREATE TABLE limits (
    limit_id INTEGER PRIMARY KEY,
    part VARCHAR NOT NULL,
    characteristic VARCHAR NOT NULL,
    flank VARCHAR NOT NULL,
    definition VARCHAR NOT NULL
);

-- A gear's row with the highest event_id is its present verdict. A null verdict means that every
-- upload that named the gear is void.
CREATE TABLE verdicts (
    event_id INTEGER NOT NULL,
    batch_id INTEGER NOT NULL,
    gear_id INTEGER NOT NULL,
    revision INTEGER NOT NULL,
    verdict verdict,
    missing VARCHAR NOT NULL,
    remeasured BOOLEAN NOT NULL,
    measured_at TIMESTAMP
);

-- The checks behind the verdict with the same event_id and gear_id.
CREATE TABLE checks (
    event_id INTEGER NOT NULL,
    batch_id INTEGER NOT NULL,
    gear_id INTEGER NOT NULL,
    limit_id INTEGER NOT NULL,
    station_id INTEGER NOT NULL,
    reason TINYINT NOT NULL,
    value BIGINT NOT NULL,
    teeth INTEGER NOT NULL,
    worst_tooth SMALLINT NOT NULL,
    worst_value BIGINT NOT NULL,
    spread BIGINT NOT NULL,
    achieved_degree TINYINT NOT NULL,
    marginal BOOLEAN NOT NULL,
    remeasured BOOLEAN NOT NULL,
    measured_at TIMESTAMP NOT NULL
);

-- A batch's counts after each event that judged it, so that lists need not read the gears; and
-- at each plan and disposition, whose removal from the end of the trail would otherwise not show.
CREATE TABLE tallies (
    event_id INTEGER NOT NULL,
    batch_id INTEGER NOT NULL,
    accepted INTEGER NOT NULL,
    incomplete INTEGER NOT NULL,
    rejected INTEGER NOT NULL,
    first_pass INTEGER NOT NULL,
    first_measured_at TIMESTAMP,
    last_measured_at TIMESTAMP
);

CREATE VIEW current_tallies AS
SELECT * FROM tallies QUALIFY event_id = max(event_id) OVER (PARTITION BY batch_id);
