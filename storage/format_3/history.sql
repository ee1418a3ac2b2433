-- An upload that replaces another. Its own event also voids that one.
ALTER TABLE uploads ADD COLUMN replaces INTEGER;
