-- The height or diameter at which a flank was measured. In `limits`, `characteristic` carries it
-- as in "profile_slope @-2", and so it does in `baselines`.
ALTER TABLE features ADD COLUMN section VARCHAR DEFAULT '';
