-- A hash of each text that was forgotten, so that reading its file again does not bring it back.
-- It has no `seq`: it must outlive the record's row.
CREATE TABLE tombstones (text_hash UBIGINT NOT NULL, erase_id BOOLEAN NOT NULL);
