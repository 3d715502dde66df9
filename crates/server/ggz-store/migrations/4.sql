-- What was seen in a match: lines of JSON, cut into pages that are each deflated.
CREATE TABLE replay_pages (
    match_id INTEGER NOT NULL REFERENCES matches ON DELETE CASCADE,
    page     INTEGER NOT NULL,
    deflated BLOB NOT NULL,
    PRIMARY KEY (match_id, page)
) STRICT;

-- Null where the match did not change a rating.
ALTER TABLE match_players ADD COLUMN rating_before INTEGER;
ALTER TABLE match_players ADD COLUMN rating_after INTEGER;
