SELECT label FROM labels ORDER BY label
SELECT count(*), min(label), max(label) FROM labels WHERE label < '1.5a'
SELECT street FROM addresses ORDER BY street DESC
SELECT id, upper(street), initcap(street) FROM addresses WHERE street BETWEEN 'Hauptstr. 15a' AND 'Oderweg 7b'
SELECT written::date FROM addresses WHERE id = 1
SELECT written::time FROM addresses WHERE id = 2
SELECT to_date(written, 'YYYY-MM-DD') FROM addresses WHERE id = 1
SELECT written::timestamptz FROM addresses WHERE id = 3 -- limit
SELECT written::date FROM addresses WHERE id = 4 -- limit
SELECT written::date FROM addresses WHERE id = 5 -- limit
SELECT written::time FROM addresses WHERE id = 6 -- limit
SELECT to_date(written, 'YYYY/MM/DD') FROM addresses WHERE id = 7 -- limit
SELECT id FROM addresses WHERE id::bigint = '9007199254740992'::float8::numeric
SELECT coalesce(amount, (SELECT id FROM addresses)) FROM amounts -- open
