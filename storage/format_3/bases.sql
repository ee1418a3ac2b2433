-- What a reading's value rests on: see schemas/frames/bases.py. Earlier formats converted values as they
-- were uploaded, and their features say so.
ALTER TABLE features ADD COLUMN basis VARCHAR DEFAULT 'converted';
