-- The operator's edits, oldest first. Each is a revision, which `corrections` names while it is in force.
CREATE TABLE operator_edits (
    number BIGINT NOT NULL,
    seq BIGINT NOT NULL,
    digest UBIGINT NOT NULL,
    who VARCHAR NOT NULL,
    undone BOOLEAN NOT NULL DEFAULT false,
    given_at TIMESTAMP NOT NULL DEFAULT current_localtimestamp()
);
