-- Keeps a result that is written twice from counting twice. Earlier matches have none.
ALTER TABLE matches ADD COLUMN result_key INTEGER;
CREATE UNIQUE INDEX matches_by_result_key ON matches (result_key);
