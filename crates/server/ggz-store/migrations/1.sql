-- Names compare without ASCII case, as they do in the lobby. Times are Unix seconds.

CREATE TABLE accounts (
    name        TEXT PRIMARY KEY COLLATE NOCASE,
    -- An Argon2id or imported hash. An account without one cannot log in.
    password    TEXT,
    real_name   TEXT NOT NULL DEFAULT '',
    email       TEXT NOT NULL DEFAULT '',
    permissions INTEGER NOT NULL,
    confirmed   INTEGER NOT NULL,
    created_at  INTEGER NOT NULL,
    last_login  INTEGER
) STRICT;

CREATE TABLE sanctions (
    name       TEXT NOT NULL COLLATE NOCASE,
    kind       TEXT NOT NULL CHECK (kind IN ('gag', 'ban')),
    grounds    TEXT NOT NULL,
    imposed_at INTEGER NOT NULL,
    PRIMARY KEY (name, kind)
) STRICT;

CREATE TABLE standings (
    name      TEXT NOT NULL COLLATE NOCASE,
    kind      TEXT NOT NULL CHECK (kind IN ('account', 'guest', 'bot')),
    game      TEXT NOT NULL,
    wins      INTEGER NOT NULL,
    losses    INTEGER NOT NULL,
    ties      INTEGER NOT NULL,
    forfeits  INTEGER NOT NULL,
    rating    REAL NOT NULL,
    highscore INTEGER NOT NULL,
    PRIMARY KEY (name, kind, game)
) STRICT;
CREATE INDEX standings_by_highscore ON standings (game, highscore DESC, name);
CREATE INDEX standings_by_rating ON standings (game, rating DESC, name);
CREATE INDEX standings_by_record ON standings (game, wins - losses DESC, name);

CREATE TABLE matches (
    id          INTEGER PRIMARY KEY,
    game        TEXT NOT NULL,
    finished_at INTEGER NOT NULL,
    savegame    TEXT
) STRICT;

CREATE TABLE match_players (
    match_id INTEGER NOT NULL REFERENCES matches ON DELETE CASCADE,
    position INTEGER NOT NULL,
    name     TEXT NOT NULL COLLATE NOCASE,
    kind     TEXT NOT NULL,
    team     INTEGER NOT NULL,
    outcome  TEXT NOT NULL,
    score    INTEGER NOT NULL,
    PRIMARY KEY (match_id, position)
) STRICT;
CREATE INDEX match_players_by_name ON match_players (name, kind, match_id);

CREATE TABLE saved_tables (
    id       INTEGER PRIMARY KEY,
    game     TEXT NOT NULL,
    room     TEXT NOT NULL,
    host     TEXT NOT NULL,
    savegame TEXT NOT NULL
) STRICT;

CREATE TABLE saved_seats (
    table_id INTEGER NOT NULL REFERENCES saved_tables ON DELETE CASCADE,
    position INTEGER NOT NULL,
    kind     TEXT NOT NULL,
    name     TEXT NOT NULL,
    PRIMARY KEY (table_id, position)
) STRICT;
