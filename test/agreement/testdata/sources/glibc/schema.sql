-- TEMPLATE template0 ENCODING 'UTF8' LOCALE_PROVIDER libc LOCALE 'en_US.UTF-8'
-- Every text of up to four of these characters, since glibc's order turns on where punctuation stands among digits and letters.
CREATE TABLE labels AS
WITH c (c) AS (SELECT unnest(ARRAY['', '1', '5', '.', ' ', 'a', 'E', 'e', 'é']))
SELECT DISTINCT w.c || x.c || y.c || z.c AS label FROM c w, c x, c y, c z;

CREATE TABLE addresses (id integer PRIMARY KEY, street text, written text);
INSERT INTO addresses VALUES
  (1, 'Hauptstr. 15a', 'n/a'), (2, 'Hauptstr 1-5a', ''), (3, 'Hauptstr. 15 a', '2024-01-31 10:00 Europe/Berlin'),
  (4, 'hauptstraße 2', '01/02/2024'), (5, 'Öderweg 7', 'tomorrow'), (6, 'Oderweg 7/b', '+40000'), (7, 'de la Cruz', '2024-01-31');

CREATE TABLE amounts AS SELECT unnest(ARRAY[586.65, 2]) AS amount;
