-- The traces of one run on one gear. `line` is that of one of the readings that came of them.
-- storage/measurements/traces.py gives the form of `packed`. The upload's event seals each batch's.
CREATE TABLE traces (
    upload_id INTEGER NOT NULL,
    batch_id INTEGER NOT NULL,
    gear_id INTEGER NOT NULL,
    line INTEGER NOT NULL,
    measured_at TIMESTAMP NOT NULL,
    machine VARCHAR NOT NULL,
    packed BLOB NOT NULL USING COMPRESSION uncompressed
);
