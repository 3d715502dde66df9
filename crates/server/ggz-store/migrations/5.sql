-- Whether a table's players go away between moves.
ALTER TABLE saved_tables ADD COLUMN is_slow INTEGER NOT NULL DEFAULT 0;

-- Who was logged in when the server stopped, and may come back without a password.
CREATE TABLE kept_logins (
    name TEXT PRIMARY KEY COLLATE NOCASE,
    is_guest INTEGER NOT NULL,
    -- The SHA-256 of their resume token.
    digest BLOB NOT NULL,
    kept_at INTEGER NOT NULL
) WITHOUT ROWID;
