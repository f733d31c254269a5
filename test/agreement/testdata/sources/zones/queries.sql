SET TIME ZONE 'Europe/Berlin'
SELECT id, at::date, at::timestamp, at::time, at::text, wall::timestamptz, day::timestamptz, note::timestamptz FROM e
SELECT date_trunc('month', at), count(*) FROM e GROUP BY 1
SELECT id, date_trunc('hour', at), date_trunc('day', day), date_trunc('week', wall), date_trunc('day', at, 'Asia/Tokyo') FROM e
SELECT id, extract(hour FROM at), extract(doy FROM at), extract(epoch FROM at), date_part('day', at), extract(epoch FROM day) FROM e
SELECT id, to_char(at, 'YYYY-MM-DD HH24:MI'), to_char(at, 'Dy HH12 AM'), to_char(day, 'DD HH24'), to_json(at), to_json(until) FROM e
SELECT id, at + interval '1 day', at + interval '24 hours', at - interval '1 month', at + gap, wall + gap FROM e
SELECT id, at - wall, at - day, age(at, wall), age(day, date '2018-01-01'), at > wall, at >= day, coalesce(day, at) FROM e
SELECT id FROM e WHERE at >= '2024-02-01' AND at < '2024-10-27 02:45' OR wall = timestamptz '2024-01-31 23:30+00'
SELECT id, until::date, until::text, until > wall, until + interval '1 day', date_trunc('year', until), greatest(until, day) FROM e
SELECT id, at AT TIME ZONE 'UTC', wall AT TIME ZONE 'Asia/Tokyo', day AT TIME ZONE 'UTC', to_timestamp('2024-06-01', 'YYYY-MM-DD') FROM e
SELECT id, seen, seen[1], ARRAY[at, '2024-07-01 14:00'], at = ANY ('{2024-02-01 00:30}'), seen @> '{2024-07-01 14:00}' FROM e
SELECT d FROM generate_series(timestamptz '2024-03-29', '2024-04-02', '1 day') d
SELECT d FROM generate_series(date '2024-01-31', date '2024-06-01', '1 month') d
SELECT d FROM generate_series(timestamptz '2024-10-27', '2024-10-27 05:00', '1 hour') d
SELECT id, date_bin('6 hours', at, '2024-01-01'), count(*) OVER (ORDER BY at RANGE '2 hours' PRECEDING) FROM e
SELECT seen::text FROM e -- refused: not in UTC
SELECT count(*) OVER (ORDER BY at RANGE '1 day' PRECEDING) FROM e -- refused: in hours
SELECT d FROM generate_series(timestamptz '2024-03-30 02:30', '2024-04-02', '1 day') d -- limit

SET TIME ZONE 'America/Sao_Paulo'
SELECT id, at::date, at::timestamp, at::time, at::text, wall::timestamptz, day::timestamptz, note::timestamptz FROM e
SELECT date_trunc('month', at), count(*) FROM e GROUP BY 1
SELECT id, date_trunc('hour', at), date_trunc('day', day), date_trunc('week', wall), date_trunc('day', at, 'Asia/Tokyo') FROM e
SELECT id, extract(hour FROM at), extract(doy FROM at), extract(epoch FROM at), date_part('day', at), extract(epoch FROM day) FROM e
SELECT id, to_char(at, 'YYYY-MM-DD HH24:MI'), to_char(at, 'Dy HH12 AM'), to_char(day, 'DD HH24'), to_json(at), to_json(until) FROM e
SELECT id, at + interval '1 day', at + interval '24 hours', at - interval '1 month', at + gap, wall + gap FROM e
SELECT id, at - wall, at - day, age(at, wall), age(day, date '2018-01-01'), at > wall, at >= day, coalesce(day, at) FROM e

SET TIME ZONE '+05:30'
SELECT id, at::date, at::timestamp, at::time, at::text, wall::timestamptz, day::timestamptz, note::timestamptz FROM e
SELECT date_trunc('month', at), count(*) FROM e GROUP BY 1

SET TIME ZONE 'America/New_York'
SELECT sum(extract(hour FROM timestamptz '2090-01-01 12:00+00' + n * interval '888 hours') * n) FROM generate_series(0, 5000) n
