SELECT id, upper(own), lower(own), initcap(own), upper(czech), lower(czech), upper(plain), initcap(plain) FROM words
SELECT id FROM words WHERE own ILIKE 'i%' OR own ILIKE '%ÜR%'
SELECT id FROM words WHERE czech ILIKE 'i%' OR plain ILIKE 'ö%' OR own ~* '^м'
SELECT own FROM words ORDER BY own
SELECT czech FROM words ORDER BY czech DESC
SELECT swedish FROM words ORDER BY swedish
SELECT plain FROM words ORDER BY plain
SELECT own FROM words ORDER BY own COLLATE "cs-x-icu"
SELECT id FROM words ORDER BY mail, id
SELECT count(DISTINCT mail), count(*) FILTER (WHERE mail = 'zürich'), count(*) FILTER (WHERE mail = 'zurich') FROM words
SELECT a.id, b.id FROM words a JOIN words b ON a.mail = b.mail
SELECT min(id), count(*) FROM words GROUP BY mail
SELECT id FROM words WHERE czech < swedish
SELECT id FROM words WHERE czech < own
SELECT version FROM words ORDER BY version -- refused: COLLATE "C"
SELECT version FROM words ORDER BY version COLLATE "C"

SELECT extract(hour FROM sum(ended - began)), sum(ended - began), avg(ended - began) FROM shifts
SELECT id, rest, began + rest, began - rest, rest * 1.5, rest / 7, justify_interval(rest), rest::text, extract(epoch FROM rest) FROM shifts
SELECT count(DISTINCT rest), count(*) FILTER (WHERE rest = '720 hours') FROM shifts
SELECT id, until, until > '2024-01-01', until::timestamp, until::text, coalesce(until, '2000-01-01') FROM shifts
SELECT id, until + 1 FROM shifts
SELECT id, to_char(until, 'YYYY') FROM shifts -- open
SELECT extract(year FROM until) FROM shifts WHERE isfinite(until)
SELECT id, note, note->'a', note->>'b', note::jsonb, note->'a'->>1, json_typeof(note) FROM shifts
SELECT id FROM shifts WHERE note = note
SELECT id, scores, rates, days, scores[1] + 1, 1 = ANY (scores), scores || 4, array_upper(scores, 1), days[1] + 1, to_json(scores) FROM shifts
SELECT sum(s) FROM shifts, unnest(scores) s
SELECT var_pop(x) BETWEEN 0.0688888 AND 0.0688889, stddev(x) BETWEEN 0.321455 AND 0.321456 FROM shifts
SELECT 2 / (id * 1e14), id / 3.0 * 3, sqrt(id::numeric), avg(id) OVER (ORDER BY id), stddev(id) OVER (ORDER BY id), ln(id + 1.0) FROM shifts
