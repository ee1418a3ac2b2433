-- Mapping profiles, as JSON. A name's latest row holds.
CREATE TABLE profiles (event_id INTEGER PRIMARY KEY, name VARCHAR NOT NULL, definition VARCHAR NOT NULL);
