-- What is to be told of an upload, written in its transaction. `route` names the program that is
-- to send it, and by which means. A notice waits until it has a row in `deliveries`.
CREATE TABLE notices (upload_id INTEGER NOT NULL, route VARCHAR NOT NULL, body VARCHAR NOT NULL);

CREATE TABLE deliveries (
    upload_id INTEGER NOT NULL,
    route VARCHAR NOT NULL,
    delivered_at TIMESTAMP NOT NULL
);
