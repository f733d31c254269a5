-- TEMPLATE template0 ENCODING 'UTF8' LOCALE 'C'
CREATE TABLE e (id int PRIMARY KEY, at timestamptz, wall timestamp, day date, note text, gap interval, until timestamptz, seen timestamptz[]);
INSERT INTO e VALUES
  (1, '2024-01-31 23:30+00', '2024-01-31 23:30', '2024-01-31', '2024-01-31 23:30', '1 mon 1 day 01:00', 'infinity', '{2024-07-01 12:00+00}'),
  (2, '2024-03-30 01:30+00', '2024-03-31 02:30', '2024-03-31', '2024-03-31 02:30', '1 day', '2024-06-30 22:30+00', '{}'),
  (3, '2024-10-27 00:30+00', '2024-10-27 02:30', '2024-10-27', '2024-10-27T02:30Z', '24 hours', '-infinity', NULL),
  (4, '2024-10-27 01:30+00', '2024-10-26 02:30', '2018-11-04', '2024-10-27 02:30 -03', '0', NULL, '{2024-01-01 00:00+00,NULL}'),
  (5, '1890-06-01 12:00:00.5+00', '1890-06-01 12:00', '1890-06-01', '1 Jun 1890', '-1 mon', '2024-12-31 23:00+00', NULL),
  (6, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
