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

-- The operator can change accounts while the server is down.
CREATE TRIGGER new_password_ends_login AFTER UPDATE OF password ON accounts WHEN old.password IS NOT new.password
BEGIN DELETE FROM kept_logins WHERE name = new.name; END;
CREATE TRIGGER deletion_ends_login AFTER DELETE ON accounts
BEGIN DELETE FROM kept_logins WHERE name = old.name; END;
