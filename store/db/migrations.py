"""The workspace's format version. Folder `schema/N` holds the SQL that takes version N-1 to N."""

from pathlib import Path

import duckdb

SCHEMA = Path(__file__).parents[1] / "schema"


def latest_version() -> int:
    return max(int(folder.name) for folder in SCHEMA.iterdir() if folder.name.isdigit())


def stored_version(connection: duckdb.DuckDBPyConnection) -> int:
    if not connection.execute("FROM duckdb_tables() WHERE table_name = 'migrations'").fetchall():
        return 0
    return int(connection.execute("SELECT coalesce(max(version), 0) FROM migrations").fetchall()[0][0])


def migrate(connection: duckdb.DuckDBPyConnection) -> None:
    """Apply the missing versions in one transaction, so that a failure leaves the old format whole."""
    versions = range(stored_version(connection) + 1, latest_version() + 1)
    connection.begin()
    connection.execute("CREATE TABLE IF NOT EXISTS migrations (version INTEGER NOT NULL, applied_at TIMESTAMP)")
    for version in versions:
        for script in sorted((SCHEMA / f"{version:04}").glob("*.sql")):
            connection.execute(script.read_text(encoding="utf-8"))
        connection.execute(f"INSERT INTO migrations VALUES ({version}, current_localtimestamp())")
    connection.commit()
