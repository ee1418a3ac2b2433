-- Frozen control limits. A baseline's id is that of its event. An empty characteristic stands
-- for the share of rejects by batch, and an empty machine for all machines.
CREATE TABLE baselines (
    baseline_id INTEGER PRIMARY KEY,
    part VARCHAR NOT NULL,
    characteristic VARCHAR NOT NULL,
    flank VARCHAR NOT NULL,
    machine VARCHAR NOT NULL,
    version INTEGER NOT NULL,
    definition VARCHAR NOT NULL
);

-- The signals of one continuing run share an alarm_id. point_id is a gear's id, or a batch's.
CREATE TABLE signals (
    upload_id INTEGER NOT NULL,
    alarm_id INTEGER NOT NULL,
    baseline_id INTEGER NOT NULL,
    point_id INTEGER NOT NULL,
    batch VARCHAR NOT NULL,
    serial VARCHAR NOT NULL,
    measured_at TIMESTAMP NOT NULL,
    rule VARCHAR NOT NULL
);

CREATE TABLE acknowledgements (
    alarm_id INTEGER PRIMARY KEY,
    event_id INTEGER NOT NULL,
    cause VARCHAR NOT NULL,
    action VARCHAR NOT NULL
);
