-- TEMPLATE template0 ENCODING 'UTF8' LOCALE 'C.UTF-8' LOCALE_PROVIDER icu ICU_LOCALE 'tr-TR'
-- A Turkish database, whose columns have other collations too.
CREATE COLLATION blind (provider = icu, locale = 'und-u-ks-level2', deterministic = false);
CREATE COLLATION by_number (provider = icu, locale = 'en-u-kn-true');
CREATE TABLE words (
  id serial PRIMARY KEY, own text, czech text COLLATE "cs-x-icu", swedish varchar(20) COLLATE "sv-x-icu", plain text COLLATE "C",
  mail text COLLATE blind, version text COLLATE by_number);
INSERT INTO words (own) VALUES ('İstanbul'), ('Isparta'), ('ırmak'), ('izmir'), ('Çorum'), ('cuma'), ('chata'), ('hrad'), ('Åre'), ('Zürich'), ('ZÜRICH'),
  ('v10'), ('v9'), ('ölçü'), ('Ödül'), ('Москва'), ('ёж'), ('日本'), ('co-op'), ('coop'), ('Co op'), (''), (NULL), ('straße'), ('STRASSE'),
  ('¼'), ('10'), ('1/3'), ('½ kg'), ('Æble'), ('Aeb'), ('…'), ('..a'), ('™'), ('tn'), ('a_B'), ('aB'), ('a.'), ('.a'), ('a'),
  ('de Vries'), ('Devries'), ('de-Vries'), ('deVries'), ('O''Brien'), ('OBrien'), ('#1'), ('1'), ('a~b'), ('a b'), ('ab');
UPDATE words SET czech = own, swedish = own, plain = own, mail = own, version = own;

CREATE TABLE shifts (
  id int PRIMARY KEY, began timestamp, ended timestamp, rest interval, until date, note json, scores int[], rates numeric[], days date[], x float8);
INSERT INTO shifts VALUES
  (1, '2024-01-31 06:00', '2024-01-31 21:00', '1 mon', 'infinity', '{"b":1,  "a": [1, 2.50], "b": "é\n"}', '{3,1}', '{1.50}', '{2024-01-01}', 100000000.1),
  (2, '2024-02-28 20:00', '2024-02-29 11:00', '30 days', '-infinity', '[]', '{}', '{2,NULL}', '{}', 100000000.2),
  (3, '2024-03-01 00:00', NULL, '-1 year 2 days -03:00', '2024-03-01', 'null', NULL, NULL, NULL, 100000000.7);
