-- TEMPLATE template0 ENCODING 'UTF8' LOCALE 'C.UTF-8'
CREATE TABLE readings (id integer PRIMARY KEY, x double precision, r real);
INSERT INTO readings SELECT row_number() OVER (), x, x FROM (
  SELECT unnest(ARRAY[0.15, 0.25, 0.35, 2.675, 1.005, 100.25, 0.5, 1.5, 2.5, 0.04, 0.001, 0.045, 999.95, 8.345, 0]::float8[]) * sign AS x
  FROM unnest(ARRAY[1, -1]) sign
  UNION ALL SELECT n / 200.0 FROM generate_series(1, 400) n) v WHERE x::text <> '-0';
