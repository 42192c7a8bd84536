-- What the user says of a source. It changes none of its records.
ALTER TABLE sources ADD COLUMN public BOOLEAN DEFAULT false;  -- published text, which needs no redaction
ALTER TABLE sources ADD COLUMN licence VARCHAR;
ALTER TABLE sources ADD COLUMN origin VARCHAR;
