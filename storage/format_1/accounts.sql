-- People and stations. A name's latest row holds; a null role means that it was removed.
CREATE TABLE accounts (
    event_id INTEGER PRIMARY KEY,
    name VARCHAR NOT NULL,
    kind VARCHAR NOT NULL CHECK (kind IN ('user', 'token')),
    role VARCHAR,
    secret_hash VARCHAR NOT NULL
);
