-- Points that arrive late, or are voided, can end a signal. A row here cancels the like rows of
-- `signals` that were stored before its event. In `signals`, upload_id may also be a void's event.
CREATE TABLE withdrawn_signals (
    event_id INTEGER NOT NULL,
    alarm_id INTEGER NOT NULL,
    point_id INTEGER NOT NULL,
    rule VARCHAR NOT NULL
);
