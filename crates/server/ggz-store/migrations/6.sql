-- Names beyond ASCII, lasting logins, reports, private tables, and provisional ratings.

-- The form in which an account's name is compared, if that name is not ASCII.
CREATE TABLE name_keys (
    name TEXT PRIMARY KEY COLLATE NOCASE REFERENCES accounts ON DELETE CASCADE,
    key  TEXT NOT NULL
) STRICT;
CREATE INDEX name_keys_by_key ON name_keys (key);

CREATE TABLE login_tokens (
    -- The token's SHA-256.
    digest     BLOB PRIMARY KEY,
    key        TEXT NOT NULL,
    -- NULL for a guest.
    account    TEXT COLLATE NOCASE REFERENCES accounts ON DELETE CASCADE,
    created_at INTEGER NOT NULL,
    expires_at INTEGER NOT NULL
) STRICT, WITHOUT ROWID;
CREATE INDEX login_tokens_by_key ON login_tokens (key);
CREATE INDEX login_tokens_by_account ON login_tokens (account) WHERE account IS NOT NULL;
CREATE INDEX login_tokens_by_expiry ON login_tokens (expires_at);
CREATE TRIGGER new_password_ends_tokens AFTER UPDATE OF password ON accounts WHEN old.password IS NOT new.password
BEGIN DELETE FROM login_tokens WHERE account = new.name; END;

-- Only open ones are kept. A number is never used again, since two moderators may close the same.
CREATE TABLE reports (
    id       INTEGER PRIMARY KEY AUTOINCREMENT,
    reporter TEXT NOT NULL COLLATE NOCASE,
    name     TEXT NOT NULL COLLATE NOCASE,
    reason   TEXT NOT NULL,
    -- A JSON list.
    lines    TEXT NOT NULL,
    made_at  INTEGER NOT NULL,
    UNIQUE (reporter, name)
) STRICT;

ALTER TABLE saved_tables ADD COLUMN invitation TEXT;
-- JSON: whose move it is in a slow match.
ALTER TABLE saved_tables ADD COLUMN awaited TEXT;

ALTER TABLE standings ADD COLUMN played INTEGER NOT NULL DEFAULT 0;
UPDATE standings SET played = wins + losses + ties + forfeits;
-- A game can keep ratings and no records.
UPDATE standings SET played = (
    SELECT count(*) FROM match_players JOIN matches ON id = match_id
    WHERE name = standings.name AND kind = standings.kind AND matches.game = standings.game
) WHERE played = 0;

CREATE INDEX accounts_by_highscore ON standings (game, highscore DESC, name) WHERE kind = 'account';
CREATE INDEX accounts_by_rating ON standings (game, rating DESC, name) WHERE kind = 'account';
CREATE INDEX accounts_by_record ON standings (game, wins - losses DESC, name) WHERE kind = 'account';
