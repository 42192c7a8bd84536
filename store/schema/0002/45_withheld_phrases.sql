-- An identifier that a person pointed out, to be redacted wherever it stands. It has a row for each record that
-- holds it, so that it goes when the last of them is forgotten.
CREATE TABLE withheld_phrases (seq BIGINT NOT NULL, phrase VARCHAR NOT NULL, type VARCHAR NOT NULL);
