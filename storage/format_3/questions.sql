-- Questions and answers: see docs/questions.md.

-- doubts: JSON, the doubts that were found in the file; see acceptance/questions/doubts.py.
-- first_read: the upload as which the file first came, if an answer had it read again.
-- dropped: where a person dropped it at the station, a name for all that were dropped with it.
ALTER TABLE uploads ADD COLUMN doubts VARCHAR;
ALTER TABLE uploads ADD COLUMN first_read INTEGER;
ALTER TABLE uploads ADD COLUMN dropped VARCHAR;

CREATE VIEW doubtful_uploads AS
SELECT upload_id, doubts FROM uploads
WHERE doubts IS NOT NULL AND upload_id NOT IN (SELECT upload_id FROM voids);

-- Causes, with spaces between them: of the open questions that hold the gear, and of those whose
-- answer rejects it.
ALTER TABLE verdicts ADD COLUMN held_by VARCHAR DEFAULT '';
ALTER TABLE verdicts ADD COLUMN failed_by VARCHAR DEFAULT '';

-- One row for each cause of a question, sealed in the event that first found it. doubt is JSON.
CREATE TABLE questions (
    event_id INTEGER NOT NULL,
    question_id INTEGER NOT NULL,
    cause VARCHAR NOT NULL,
    has_gears BOOLEAN NOT NULL,
    doubt VARCHAR NOT NULL
);

-- A question's last row holds. A null answer is a withdrawal, and an empty one says that the cause
-- of a question with no upload has gone.
CREATE TABLE answers (
    event_id INTEGER NOT NULL,
    question_id INTEGER NOT NULL,
    answer VARCHAR,
    value VARCHAR NOT NULL
);

CREATE VIEW current_answers AS
FROM (FROM answers QUALIFY event_id = max(event_id) OVER (PARTITION BY question_id))
WHERE answer IS NOT NULL;
