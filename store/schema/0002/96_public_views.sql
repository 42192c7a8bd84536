-- Rows that were set aside when their file was read.
CREATE VIEW unreadable_rows AS SELECT name AS file, "row", reason FROM unreadable JOIN sources USING (source);

-- The ids, file names and generators that `privacy` replaced. `own` is the input's, and so may identify someone.
CREATE VIEW aliases AS
SELECT 'id' AS kind, id AS alias, own_id AS own FROM records WHERE id = 'record#' || seq AND own_id IS NOT NULL
UNION ALL SELECT 'file', name, path FROM sources WHERE name = 'withheld/file-' || source
UNION ALL SELECT DISTINCT 'generator', generator, own_generator FROM records WHERE own_generator IS NOT NULL;
