-- Sanctions that expire, bans on addresses, and whether an original server's accounts have been taken over.

-- NULL is never.
ALTER TABLE sanctions ADD COLUMN expires_at INTEGER;

CREATE TABLE address_bans (
    -- Such as 203.0.113.0/24, with no bit set after the prefix.
    network    TEXT PRIMARY KEY,
    grounds    TEXT NOT NULL,
    imposed_at INTEGER NOT NULL,
    expires_at INTEGER
) STRICT;

CREATE TABLE imports (
    source      TEXT PRIMARY KEY,
    imported_at INTEGER NOT NULL
) STRICT;
