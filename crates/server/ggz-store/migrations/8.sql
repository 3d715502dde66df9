-- The node of a cluster that a table ran on.
ALTER TABLE saved_tables ADD COLUMN node TEXT;

-- A cluster keeps its savegames here, and its backups bring them to SQLite. A single server makes files of them as it
-- starts. `folder` is the game's in gamedata. Of two writes in one epoch, the one with the higher serial counts.
CREATE TABLE savegames (
    table_id INTEGER NOT NULL,
    name     TEXT NOT NULL,
    folder   TEXT NOT NULL,
    state    BLOB NOT NULL,
    epoch    INTEGER NOT NULL,
    serial   INTEGER NOT NULL,
    PRIMARY KEY (table_id, name)
);

-- The replay beside a savegame, in pieces, each with its position in the file.
CREATE TABLE savegame_frames (
    table_id INTEGER NOT NULL,
    name     TEXT NOT NULL,
    position INTEGER NOT NULL,
    frames   BLOB NOT NULL,
    PRIMARY KEY (table_id, name, position)
);
