-- Whose match an unfinished table holds, so that it is theirs after a restart too.

CREATE TABLE saved_players (
    table_id      INTEGER NOT NULL REFERENCES saved_tables ON DELETE CASCADE,
    position      INTEGER NOT NULL,
    name          TEXT NOT NULL COLLATE NOCASE,
    kind          TEXT NOT NULL CHECK (kind IN ('account', 'guest')),
    counts        INTEGER NOT NULL,
    has_forfeited INTEGER NOT NULL,
    PRIMARY KEY (table_id, position)
) STRICT;

-- Version 1 kept each player as a reserved seat. 64 is the permission that exempts from statistics.
INSERT INTO saved_players
SELECT table_id, position, saved_seats.name, iif(accounts.name IS NULL, 'guest', 'account'),
    coalesce(accounts.permissions & 64, 0) = 0, 0
FROM saved_seats LEFT JOIN accounts ON accounts.name = saved_seats.name
WHERE saved_seats.kind = 'reserved';
