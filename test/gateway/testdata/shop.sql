CREATE TABLE people (id integer PRIMARY KEY, name text, born date, income numeric(10,2));
CREATE INDEX ON people (born, name);
INSERT INTO people VALUES (1, 'Ann', '1990-01-31', 1200.50), (2, 'Bob "B", Jr', '2001-05-06', NULL), (3, 'Çy', '2001-05-06', -7), (4, '', NULL, 0);

CREATE TABLE kinds (
  small smallint, big bigint, ratio double precision, flag boolean, seen timestamp, sent timestamptz, opens time, token uuid, data bytea);
INSERT INTO kinds VALUES
  (-1, 9007199254740993, 0.1, true, '2024-02-29 12:30:00.25', '2024-03-01 00:00:00+00', '08:15', '80000000-0000-4000-8000-000000000001', '\x00ff'),
  (NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);

CREATE TABLE visits (
  id integer PRIMARY KEY, person integer NOT NULL REFERENCES people, ticket character(4) UNIQUE, stops timestamptz[], extra jsonb);
COMMENT ON TABLE visits IS 'One for each stay';
COMMENT ON COLUMN visits.person IS 'Who it''s for';
INSERT INTO visits VALUES (1, 1, 'a', '{2024-07-01 12:00+00}', '{"k": [1]}'), (2, 3, NULL, NULL, NULL);
