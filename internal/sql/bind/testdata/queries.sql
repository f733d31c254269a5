SELECT n, big, d, f, s, ts, tz, day, b, u, raw FROM t WHERE n > 1 ORDER BY s DESC, n NULLS FIRST
SELECT DISTINCT s FROM t ORDER BY 1 LIMIT 5 OFFSET 2
SELECT n FROM t OFFSET 2
SELECT 1, -2.50, 1e3::float8, 'it''s \ é', NULL, true, date '2024-02-29', timestamp '2024-02-29 10:00', '\x41'::bytea
SELECT n + 1, n - big, big * big, n / 2, n % 3, d / n, f / n, n ^ 2, -d FROM t
SELECT n BETWEEN 1 AND 2, n NOT IN (1, 2), s IS NULL, b IS NOT TRUE, n IS DISTINCT FROM big, NOT b OR b AND n <> 2 FROM t
SELECT s LIKE 'a\_%', s NOT ILIKE '%é', s || n, s < 'x', u = '00000000-0000-4000-8000-000000000001' FROM t
SELECT CASE WHEN b THEN d ELSE n END, CASE n WHEN 1 THEN s END, coalesce(n, big), nullif(s, ''), greatest(n, d), least(day, ts) FROM t
SELECT abs(n), sign(d), mod(n, 2), sqrt(d), sqrt(f), power(n, 2), pow(f, 3) FROM t
SELECT round(d), round(d, 1), round(f), trunc(d, 1), trunc(f), ceil(d), ceiling(f), floor(d) FROM t
SELECT length(s), length(raw), char_length(s), character_length(s), octet_length(s), lower(s), upper(s) FROM t
SELECT left(s, 2), right(s, -1), substring(s, 2), substr(s, 0, 3), strpos(s, 'a'), position('a' IN s), starts_with(s, 'a') FROM t
SELECT replace(s, 'a', 'bb'), concat(s, n, day), trim(s), btrim(s, 'x'), ltrim(s), rtrim(s), split_part(s, ',', 2) FROM t
SELECT extract(year FROM day), extract(dow FROM ts), extract(epoch FROM tz), extract(week FROM day), date_part('second', ts) FROM t
SELECT date_trunc('month', ts), date_trunc('week', day), date_trunc('hour', tz), date(tz), to_char(ts, 'YYYY-MM-DD HH24:MI:SS') FROM t
SELECT ts + interval '1 month 2 days', tz - interval '90 minutes', day + 1, day - date '2000-01-01' FROM t
SELECT n::bigint, d::integer, d::float8, n::numeric(12,2), b::integer, n::boolean, n::text, day::text, ts::date, day::timestamptz FROM t
SELECT count(*), count(s), sum(n), avg(d), min(s), max(day) FROM t WHERE b
SELECT s, sum(f), avg(f), stddev(f) FROM t GROUP BY s ORDER BY s
SELECT count(DISTINCT n), sum(DISTINCT d), max(n) FILTER (WHERE b), bool_and(b), every(b), bool_or(b) FROM t
SELECT variance(n), var_samp(d), var_pop(n), stddev_samp(n), stddev_pop(d) FROM t
SELECT b, percentile_cont(0.5) WITHIN GROUP (ORDER BY n), percentile_disc(0.9) WITHIN GROUP (ORDER BY day) FROM t GROUP BY b
SELECT n / 2 AS half, count(*) FROM t GROUP BY half HAVING sum(d) > 1 ORDER BY 2 DESC LIMIT 3
SELECT a.n, c.s FROM t a JOIN t c USING (big) LEFT JOIN t e ON e.n = a.n RIGHT JOIN t g ON g.s = c.s CROSS JOIN t h
SELECT n, (SELECT max(d) FROM t i WHERE i.n = o.n) FROM t o WHERE EXISTS (SELECT 1 FROM t i WHERE i.s = o.s)
SELECT n FROM t WHERE n IN (SELECT big FROM t) AND s NOT IN (SELECT s FROM t WHERE b)
WITH w (k, total) AS (SELECT n, sum(d) FROM t GROUP BY n) SELECT k FROM w UNION SELECT n FROM t UNION ALL SELECT 1 ORDER BY 1
SELECT row_number() OVER w, rank() OVER w, dense_rank() OVER w, lag(s) OVER w, lead(n, 2, 0) OVER w FROM t WINDOW w AS (PARTITION BY b ORDER BY n)
SELECT percent_rank() OVER w, cume_dist() OVER w, ntile(4) OVER w FROM t WINDOW w AS (ORDER BY n)
SELECT first_value(s) OVER w, last_value(s) OVER w, nth_value(s, 2) OVER w FROM t WINDOW w AS (ORDER BY n ROWS 3 PRECEDING)
SELECT sum(sum(d)) OVER (ORDER BY day RANGE INTERVAL '7 days' PRECEDING), count(*) OVER (ORDER BY day GROUPS 1 PRECEDING) FROM t GROUP BY day
SELECT s, b, count(*), grouping(s) FROM t GROUP BY ROLLUP (s, b)
SELECT DISTINCT ON (s) s, n FROM t ORDER BY s, ts DESC
SELECT n FROM t INTERSECT SELECT big FROM t EXCEPT ALL VALUES (1), (2)
SELECT n, c.s FROM t a FULL JOIN t c USING (n), LATERAL (SELECT a.d) e
WITH RECURSIVE r (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM r WHERE n < 9) SELECT * FROM r, generate_series(1, 5, 2)
SELECT (SELECT s FROM t), n > ALL (SELECT big FROM t), (n, s) < (1, 'a'), s LIKE ANY (ARRAY['a%', s]) FROM t
SELECT s FROM t GROUP BY s ORDER BY sum(f) DESC LIMIT 10
SELECT string_agg(s, ',' ORDER BY n), mode() WITHIN GROUP (ORDER BY n), array_agg(n) FROM t
SELECT array_to_string(array_agg(n), '-'), cardinality(array_agg(n)), array_length(array_agg(n), 1) FROM t
SELECT corr(f, n), covar_pop(f, n), covar_samp(f, n), regr_slope(f, n), regr_intercept(f, n), regr_r2(f, n) FROM t
SELECT regr_count(f, n), regr_avgx(f, n), regr_avgy(f, n), regr_sxx(f, n), regr_sxy(f, n), regr_syy(f, n) FROM t
SELECT s ~* '^a\d+$', regexp_like(s, 'a|b'), s SIMILAR TO 'a%' FROM t
SELECT regexp_replace(s, '(a+)b', '\1', 'g'), regexp_substr(s, 'a+'), regexp_count(s, 'a') FROM t
SELECT lpad(s, 5), rpad(s, 5, 'ab'), repeat(s, 2), reverse(s), md5(s), ascii(s), chr(65), translate(s, 'ab', 'x') FROM t
SELECT initcap(s), overlay(s PLACING 'x' FROM 2), concat_ws('-', s, n), format('%s!', s), num_nulls(s, n), num_nonnulls(s) FROM t
SELECT ln(f), exp(f), log(f), log10(d), cbrt(f), power(f, 0.3), div(d, 3), width_bucket(d, 0, 100, 10) FROM t
SELECT pi(), radians(f), degrees(f), sin(f), cos(f), tan(f), asin(f), acos(f), atan(f), atan2(f, 2) FROM t
SELECT now(), transaction_timestamp(), statement_timestamp(), clock_timestamp(), day > current_date - 30, day < now() FROM t
SELECT ts - tz, age(ts), justify_hours(ts - tz), justify_days(ts - tz), justify_interval(ts - tz), make_interval(days => n) FROM t
SELECT make_date(2024, n, 1), make_time(n, 0, 0), make_timestamp(2024, 1, n, 0, 0, 0), to_timestamp(big / 1000) FROM t
SELECT timezone('Asia/Tokyo', tz), date_bin('1 hour', ts, '2000-01-01'), overlaps(ts, tz, day, day) FROM t
SELECT s::integer, s::numeric, s::date, to_date(s, 'DD.MM.YYYY'), to_char(d, 'FM990.00'), to_char(day, 'Mon YY'), ts::text FROM t
SELECT array_append(tags, s), array_cat(tags, tags), array_position(tags, s), array_remove(tags, 'a'), array_upper(tags, 1) FROM t
SELECT string_to_array(s, ','), array_to_json(tags), isfinite(day), to_number(s, '999D9'), to_json(s), to_jsonb(n) FROM t
SELECT json_agg(n), jsonb_agg(j), json_object_agg(s, n), jsonb_object_agg(s, n) FROM t
SELECT json_build_array(n), json_build_object('a', s), jsonb_build_array(n), jsonb_build_object('a', s), row_to_json(x) FROM (SELECT n, s FROM t) x
SELECT jsonb_array_length(j), jsonb_extract_path(j, 'a'), jsonb_extract_path_text(j, 'a'), jsonb_typeof(j) FROM t
SELECT json_array_length(j::json), json_extract_path(j::json, 'a'), json_extract_path_text(j::json, 'a'), json_typeof(j::json) FROM t
SELECT a, b, c FROM (SELECT j FROM t) x, json_array_elements(j::json) a, json_array_elements_text(j::json) b, json_object_keys(j::json) c
SELECT a, b, c FROM (SELECT j FROM t) x, jsonb_array_elements(j) a, jsonb_array_elements_text(j) b, jsonb_object_keys(j) c
SELECT x.key, y.value, z FROM t, jsonb_each(j) x, jsonb_each_text(j) y, unnest(tags) z
