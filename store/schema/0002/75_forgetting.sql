-- The input's own value, where `generator` has become an alias.
ALTER TABLE records ADD COLUMN own_generator VARCHAR;

-- What is left of a row that a new reading of its file took out, so that `forget` can still find its traces.
-- `record` was its `seq`, which is never given out again.
CREATE TABLE removed_records (
    record BIGINT NOT NULL,
    id VARCHAR NOT NULL,
    own_id VARCHAR,
    path VARCHAR,
    sha256 VARCHAR,
    "row" BIGINT NOT NULL,
    text_hash UBIGINT           -- NULL once it is forgotten
);

-- Hashes by which a forgotten record is known when it is read another way: of a line that no other record had, of
-- its place in its file, or of its id in that file.
CREATE TABLE forgotten_marks (
    mark VARCHAR NOT NULL,
    found_in VARCHAR,           -- SHA-256 of the file that a line stood in
    id_mark VARCHAR,            -- hash of a line together with its record's own id
    erase_id BOOLEAN NOT NULL
);
