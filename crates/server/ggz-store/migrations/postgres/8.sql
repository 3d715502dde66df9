-- SQLite's version 8 explains these three.
ALTER TABLE saved_tables ADD COLUMN node TEXT;

CREATE TABLE savegames (
    table_id BIGINT NOT NULL,
    name     TEXT NOT NULL,
    folder   TEXT NOT NULL,
    state    BYTEA NOT NULL,
    epoch    BIGINT NOT NULL,
    serial   BIGINT NOT NULL,
    PRIMARY KEY (table_id, name)
);

CREATE TABLE savegame_frames (
    table_id BIGINT NOT NULL,
    name     TEXT NOT NULL,
    position BIGINT NOT NULL,
    frames   BYTEA NOT NULL,
    PRIMARY KEY (table_id, name, position)
);

-- The rest is about the processes that use this database, and is in no copy or backup.

-- It keeps apart the clusters that share a NATS.
CREATE TABLE cluster (id TEXT NOT NULL);
INSERT INTO cluster VALUES (md5(random()::TEXT || clock_timestamp()::TEXT));

CREATE SEQUENCE epochs;

-- A row is a node's lease. `holder` is a random number of the process that has it. The epoch is a key, so that a write
-- which has locked it FOR KEY SHARE ends before it can be taken away, and yet holds up no renewal.
CREATE TABLE nodes (
    name       TEXT COLLATE "C" PRIMARY KEY,
    holder     BIGINT NOT NULL,
    epoch      BIGINT UNIQUE,
    has_lobby  BOOLEAN NOT NULL DEFAULT false,
    renewed_at TIMESTAMPTZ NOT NULL,
    expires_at TIMESTAMPTZ NOT NULL,
    report     TEXT NOT NULL DEFAULT ''
);
CREATE UNIQUE INDEX nodes_have_one_lobby ON nodes (has_lobby) WHERE has_lobby;

CREATE FUNCTION require_epoch(wanted BIGINT) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    IF NOT EXISTS (SELECT FROM ggz_server.nodes WHERE epoch = wanted AND expires_at > clock_timestamp()) THEN
        RAISE 'this node has lost its lease';
    END IF;
END $$;
