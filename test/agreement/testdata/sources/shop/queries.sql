SELECT date_trunc('month', placed_at)::date AS month, count(*), sum(total) FROM orders WHERE status <> 'cancelled' GROUP BY 1 ORDER BY 1
SELECT date_trunc('day', placed_at, 'Europe/Berlin') AS day, count(*) FROM orders GROUP BY 1 ORDER BY 1
SELECT count(*) FROM orders WHERE placed_at >= '2026-03-29 00:00 Europe/Berlin' AND placed_at < '2026-04-01 00:00 Europe/Berlin'
WITH f AS (SELECT customer_id, date_trunc('month', min(placed_at)) AS cohort FROM orders GROUP BY 1) SELECT cohort::date, (extract(year FROM age(date_trunc('month', placed_at), cohort)) * 12 + extract(month FROM age(date_trunc('month', placed_at), cohort)))::int AS m, count(DISTINCT customer_id) FROM orders JOIN f USING (customer_id) GROUP BY 1, 2 ORDER BY 1, 2
SELECT DISTINCT ON (customer_id) customer_id, id, total FROM orders ORDER BY customer_id, placed_at DESC
SELECT percentile_cont(ARRAY[0.25, 0.5, 0.75]) WITHIN GROUP (ORDER BY total) FROM orders
SELECT meta->>'channel' AS channel, sum(total) FROM orders GROUP BY 1 ORDER BY 1
SELECT count(*) FROM customers WHERE attrs @> '{"consent": {"ads": true}}'
SELECT s, count(*) FROM products, jsonb_array_elements_text(attrs->'sizes') s GROUP BY 1 ORDER BY 1
SELECT count(*) FROM orders WHERE meta = '{"channel":"web","gift":false,"utm":{"source":"mail"}}'
SELECT json_agg(json_build_object('id', id, 'name', name) ORDER BY id) FROM categories
SELECT count(*) FROM customers WHERE 'vip' = ANY (tags)
SELECT t, count(*) FROM customers, unnest(tags) t GROUP BY 1 ORDER BY 1
SELECT count(*) FROM customers WHERE last_name ILIKE 'müller'
SELECT upper(city), count(*) FROM customers GROUP BY 1 ORDER BY 2 DESC, 1
SELECT last_name, first_name, id FROM customers ORDER BY last_name, first_name, id LIMIT 25
SELECT count(*) FROM customers WHERE last_name < 'N'
SELECT count(*) FROM customers WHERE unaccent(last_name) ILIKE 'alvarez' -- refused: translate
SELECT last_name FROM customers GROUP BY 1 ORDER BY last_name COLLATE "de-x-icu"
SELECT count(*) FROM customers WHERE email LIKE '%@example.de'
SELECT status, count(*) FROM orders GROUP BY 1 ORDER BY 1
SELECT count(*), sum(total) FROM orders WHERE status BETWEEN 'paid' AND 'delivered'
SELECT count(*) FROM orders WHERE status = 'paid'::order_status
SELECT sum(total) FROM orders WHERE status <> 'canceled'
SELECT count(*) FROM orders WHERE promised <= '3 days'
SELECT count(*) FROM orders WHERE shipped_at > placed_at + promised
SELECT avg(shipped_at - placed_at), max(shipped_at - placed_at) FROM orders
SELECT count(*) FROM events WHERE ip BETWEEN '10.1.0.0' AND '10.3.255.255' -- refused: inet
SELECT id, lower(during), upper(during) FROM subscriptions ORDER BY id LIMIT 3 -- refused: daterange
SELECT count(*) FROM subscriptions WHERE valid_to > '2026-09-01'
SELECT id, 0.01 / (sum(total) OVER ()) / 1000000 AS share FROM orders ORDER BY id LIMIT 1
SELECT sum(legacy_stock::numeric) FROM products WHERE legacy_stock NOT IN ('n/a', '', '1,5')
SELECT sum(legacy_stock::numeric) FROM products
SELECT avg(total / (SELECT count(*) FROM payments p WHERE p.order_id = o.id)) FROM orders o
SELECT sum((SELECT qty FROM order_items i WHERE i.order_id = o.id)) FROM orders o
SELECT sku FROM products WHERE sku = 'SKU-7     '
SELECT amount::text FROM payments ORDER BY order_id LIMIT 5
SELECT count(*), sum(total) FROM paid_orders
SELECT * FROM orders ORDER BY id
SELECT customer_id, array_agg(id ORDER BY id) FROM orders WHERE customer_id < 6 GROUP BY 1 ORDER BY 1
SELECT count(*) FROM payments WHERE id = md5('pay7')::uuid OR id::text LIKE 'a%'

-- Errors in the data
SELECT sum(total / (customer_id - 7)) FROM orders
SELECT sum(id % (customer_id - 7)) FROM orders
SELECT sum(total / nullif(customer_id - 7, 0))::numeric(20, 4) FROM orders
SELECT sum(CASE WHEN customer_id = 7 THEN 0 ELSE id / (customer_id - 7) END) FROM orders
SELECT max(fee / (order_id - order_id)) FROM payments
SELECT max(sqrt(price - 50)) FROM products
SELECT round(max(ln(price - 50)), 3) FROM products
SELECT max(legacy_stock::int) FROM products
SELECT max(legacy_stock::date) FROM products
SELECT max(postcode::smallint) FROM customers WHERE postcode = '80331'
SELECT max((id * 1000)::smallint) FROM orders
SELECT max(total::numeric(4, 2)) FROM orders
SELECT sum(id * 100000000) FROM products
SELECT id, (SELECT name FROM categories c WHERE c.parent_id = p.category_id) FROM products p
SELECT id, (SELECT name FROM categories c WHERE c.id = p.category_id) FROM products p
SELECT substr(name, 1, id - 3) FROM categories
SELECT make_date(2026, id + 8, 1) FROM categories
SELECT 1 / 0
SELECT 'n/a'::numeric

-- Casts from text
SELECT '1e3'::numeric, '31 Jan 2024'::date, '20240207'::date, 'a0eebc999c0b4ef8bb6d6bb9bd380a11'::uuid, 'Jan 31, 2024'::date
SELECT (id || ' Jan 2024')::date, ('2024020' || id)::date, md5(name)::uuid, (id || 'e3')::numeric, (id || 'e-2')::float8 FROM categories
SELECT (id || ' days')::interval FROM categories

-- Letters
SELECT DISTINCT upper(last_name), lower(last_name), initcap(last_name) FROM customers
SELECT DISTINCT upper(first_name), lower(first_name), initcap(city), lower(city) FROM customers
SELECT upper('münchen'), lower('ΟΔΟΣ'), upper('weiß'), initcap('élodie d''ürr')
SELECT last_name, count(*) FROM customers WHERE last_name ILIKE '%ÓΠΟΥΛΟ%' OR last_name ILIKE 'ö%' OR last_name ILIKE 'παπ%' GROUP BY 1
SELECT DISTINCT last_name FROM customers WHERE last_name ~ '^\w+$'
SELECT DISTINCT last_name FROM customers WHERE last_name ~* '^mü' OR last_name ~ '^[[:upper:]]+$'
SELECT DISTINCT regexp_replace(city, '\W', '_', 'g'), regexp_replace(last_name, '[[:lower:]]', '.', 'g') FROM customers
SELECT count(*) FROM customers a JOIN customers b ON a.city ILIKE b.city

-- Collation
SELECT min(last_name), max(last_name), min(first_name), max(city), min(email), max(email) FROM customers
SELECT DISTINCT last_name FROM customers ORDER BY 1 DESC
SELECT last_name FROM customers GROUP BY 1 ORDER BY last_name COLLATE "C"
SELECT count(*) FROM customers WHERE last_name BETWEEN 'a' AND 'Mueller' OR first_name > last_name
SELECT id, rank() OVER (ORDER BY city, last_name DESC), greatest(first_name, last_name) FROM customers
SELECT string_agg(DISTINCT city, ', ' ORDER BY city), array_agg(DISTINCT first_name) FROM customers
SELECT name FROM products ORDER BY lower(name) || '!', id LIMIT 30
SELECT first_name || ' ' || last_name AS n, id FROM customers ORDER BY 1, 2 LIMIT 60
SELECT mode() WITHIN GROUP (ORDER BY city), percentile_disc(0.5) WITHIN GROUP (ORDER BY last_name) FROM customers
SELECT city FROM customers UNION SELECT name FROM categories ORDER BY 1
SELECT 'a' < 'B', 'Ä' < 'b', 'a' < 'B' COLLATE "C"
SELECT DISTINCT postcode FROM customers ORDER BY 1 NULLS FIRST
SELECT DISTINCT attrs->>'colour' FROM products ORDER BY 1

-- Enums
SELECT max(tier), min(tier), count(*) FILTER (WHERE tier >= 'gold') FROM customers
SELECT status::text, count(*) FROM orders GROUP BY 1 ORDER BY 1
SELECT count(*) FROM orders WHERE status IN ('paid', 'packed') OR status = ANY ('{new}')
SELECT id, greatest(status, 'packed'), CASE WHEN total > 300 THEN status ELSE 'new' END, status || '!' FROM orders ORDER BY status DESC, id LIMIT 9
SELECT array_agg(DISTINCT status) FROM orders
SELECT count(*) FROM orders WHERE coupon::order_status = status
SELECT count(*) FROM orders WHERE status LIKE 'p%'
SELECT count(*) FROM orders o JOIN customers c ON c.tier = o.status

-- citext, char(n), real and infinity
SELECT id FROM customers WHERE email = 'MARIA.2@EXAMPLE.DE' OR email IN ('anna.1@example.de', 'JAN.3@example.fr') OR email ~ '^ola.1'
SELECT id, email FROM customers ORDER BY email LIMIT 80
SELECT count(DISTINCT split_part(email::text, '@', 2)), count(DISTINCT split_part(email::text, '@', 2)::citext) FROM customers
SELECT sku, length(sku), sku || '|', sku::text, octet_length(sku), concat(sku, '|'), sku LIKE 'SKU-1', sku LIKE 'SKU-1 %' FROM products
SELECT sku FROM products WHERE sku = 'SKU-7' OR sku > 'SKU-8 ' ORDER BY sku
SELECT 'ab'::char(4), 'abcdef'::char(4), name::char(5), name::varchar(3) FROM categories
SELECT id, weight_kg, weight_kg::float8, weight_kg::numeric, weight_kg * 2, weight_kg + weight_kg, weight_kg = 2.3, weight_kg > 4.1 FROM products
SELECT min(weight_kg), max(weight_kg), avg(weight_kg) FROM products
SELECT id, valid_to, isfinite(valid_to), valid_to = 'infinity', valid_to::date, valid_to + interval '1 day' FROM subscriptions ORDER BY 2, id
SELECT max(valid_to), min(valid_to), max(valid_to)::text FROM subscriptions
SELECT date_trunc('month', valid_to), count(*) FROM subscriptions GROUP BY 1 ORDER BY 1
SELECT max(valid_to - timestamptz '2026-01-01') FROM subscriptions

-- JSON
SELECT id, attrs, attrs->'consent', attrs->'consent'->>'ads', attrs #>> '{consent,ads}', attrs #> '{consent}', attrs->'none' FROM customers
SELECT count(*) FILTER (WHERE attrs ? 'nps'), count(*) FILTER (WHERE attrs ?| '{a,lang}'), count(*) FILTER (WHERE attrs ?& ARRAY['a', 'lang']) FROM customers
SELECT avg((attrs->>'nps')::int), sum((attrs->'nps')::int), bool_or((attrs->'consent'->'ads')::boolean) FROM customers
SELECT attrs->'sizes'->0, attrs->'sizes'->>-1, jsonb_array_length(attrs->'sizes'), jsonb_typeof(attrs->'sizes'), attrs->'sizes' ? 'M' FROM products
SELECT e, count(*) FROM products p, jsonb_array_elements(p.attrs->'sizes') e GROUP BY 1
SELECT jsonb_array_elements_text(attrs->'sizes'), id FROM products
SELECT count(*) FROM products WHERE attrs @> '{"sizes": ["M"]}' OR '{"colour": "grün"}' <@ attrs
SELECT meta, count(*) FROM orders GROUP BY 1
SELECT jsonb_build_object('name', name, 'id', id, 'a', price, 'tags', tags, 'none', NULL, 'in', attrs), jsonb_build_array(id, name) FROM products
SELECT json_build_object('at', placed_at, 'day', placed_at::date, 's', status, 'm', meta, 'q', 'a"b\c') FROM orders WHERE id < 9
SELECT category_id, jsonb_agg(name ORDER BY id), json_agg(price ORDER BY id), to_jsonb(max(name)) FROM products GROUP BY 1
SELECT json_agg(c ORDER BY id), max(row_to_json(c)::text), max(to_jsonb(c)::text) FROM categories c
SELECT jsonb_array_length(attrs) FROM products
SELECT count(*) FROM products, jsonb_array_elements(attrs)
SELECT '{"b": 1, "a": [1.50, null]}'::jsonb, '{"b":1, "a":2}'::json, '{"b":1}'::json->>'b'
SELECT attrs FROM products ORDER BY attrs -- refused: jsonb

-- Arrays
SELECT id, tags, cardinality(tags), array_length(tags, 1), tags[1], tags && '{vip,b2b}', tags @> ARRAY['vip'], tags <@ '{vip,b2b}', tags = '{}' FROM customers
SELECT id, array_to_string(tags, '; '), 'vip' <> ALL (tags), array_position(tags, 'b2b'), tags || 'x y'::text, array_append(tags, city) FROM customers
SELECT id, t, n FROM customers, unnest(tags) WITH ORDINALITY u (t, n)
SELECT id, t FROM customers LEFT JOIN LATERAL unnest(tags) t ON true
SELECT unnest(tags), count(*) FROM products GROUP BY 1 ORDER BY 1 -- refused: put it in FROM
SELECT ARRAY[id, parent_id], ARRAY[name, 'a,b', NULL], ARRAY(SELECT id FROM products p WHERE p.category_id = c.id ORDER BY id DESC) FROM categories c
SELECT tags, count(*) FROM products GROUP BY 1
SELECT c.id, p.id FROM customers c JOIN products p ON c.id = p.id AND (c.tags && p.tags OR c.tags @> p.tags)
SELECT string_to_array(name, ' '), tags::text FROM products
SELECT x FROM (SELECT array_agg(id ORDER BY id) AS x FROM categories) a WHERE 3 = ANY (x)
SELECT n FROM unnest(ARRAY[3, 1, 2]) n

-- Intervals
SELECT promised, count(*), extract(day FROM promised), extract(hour FROM promised), extract(epoch FROM promised) FROM orders GROUP BY 1 ORDER BY 1
SELECT sum(promised), avg(promised), min(promised), max(promised), sum(promised)::text FROM orders
SELECT extract(hour FROM sum(shipped_at - placed_at)), sum(shipped_at - placed_at), justify_hours(sum(shipped_at - placed_at)) FROM orders
SELECT id, promised * 2, -promised, promised + interval '1 month', promised - (shipped_at - placed_at), age(shipped_at, placed_at) FROM orders WHERE id < 60
SELECT interval '1 year 2 months 3 days 04:05:06.5', interval '1.5 days', 'P1Y2M1DT2H3M'::interval, interval '24 hours' = interval '1 day'

-- Other types
SELECT ip, count(*) FROM events GROUP BY 1
SELECT id, during, during::text, during IS NULL FROM subscriptions
SELECT count(*) FROM events WHERE ip::text LIKE '10.1.%'
SELECT max(ip) FROM events -- refused: inet
SELECT id FROM events ORDER BY ip -- refused: inet

-- Numerics
SELECT avg(total), avg(id), stddev(total), variance(total), sum(total) / 7, 1 / sum(total) FROM orders
SELECT id, total / 3, 2 / total / 1e12, total / 1e15 FROM orders WHERE id < 20
SELECT amount, amount::text, scale(amount), amount * 2, amount || ' EUR' FROM payments -- refused: scale
SELECT amount, amount::text, amount || ' EUR', round(amount, 1)::text FROM payments
SELECT sum(amount), max(amount), avg(amount) FROM payments
SELECT round(var_pop(fee + 100000000)::numeric, 5) FROM payments -- open
SELECT sqrt(price), ln(price), exp(price / 100), power(price, 0.5), log(price) FROM products
SELECT round(100.0 * count(*) FILTER (WHERE status = 'paid') / count(*), 2) FROM orders
SELECT customer_id, avg(total) FROM orders GROUP BY 1 HAVING avg(total) > 600 ORDER BY 2 DESC, 1

-- Wrapped queries
SELECT * FROM (SELECT last_name, id FROM customers ORDER BY city DESC, id DESC) x LIMIT 3
WITH x AS (SELECT id, total FROM orders ORDER BY total DESC, id) SELECT id FROM x LIMIT 5 OFFSET 2
SELECT * FROM (SELECT * FROM (SELECT id, name FROM products ORDER BY price, id) a) b WHERE id > 9 LIMIT 4
SELECT string_agg(name, ','), array_agg(id), json_agg(id) FROM (SELECT id, name FROM categories ORDER BY name DESC) x
SELECT id, row_number() OVER () FROM (SELECT id FROM categories ORDER BY name DESC) x

-- Grouping sets
SELECT currency AS a, currency AS b, count(*) FROM orders GROUP BY a, ROLLUP (b)
SELECT a, b, count(*) FROM (SELECT currency AS a, currency AS b FROM orders) x GROUP BY a, ROLLUP (b)
SELECT * FROM (SELECT k, currency, count(*) FROM (SELECT 'all' AS k, currency FROM orders) o GROUP BY ROLLUP (k, currency)) x WHERE k IS NULL
SELECT * FROM (SELECT k, count(*) FROM (SELECT 1 AS k FROM orders) o GROUP BY GROUPING SETS ((k), ())) x WHERE k = 1
SELECT status, tier, count(*), grouping(status, tier) FROM orders o JOIN customers c ON c.id = o.customer_id GROUP BY CUBE (1, 2) ORDER BY 1, 2

-- Windows, joins and functions
SELECT timestamptz '2026-07-01 12:00 America/New_York', timestamp '2026-07-01 12:00 Europe/Paris', '2026-01-05 08:00 CET'::timestamptz
SELECT id, first_value(name) OVER w, last_value(name) OVER w, nth_value(name, 2) OVER w FROM products WINDOW w AS (PARTITION BY category_id ORDER BY id ROWS BETWEEN 3 PRECEDING AND 1 PRECEDING)
SELECT id, first_value(price) OVER w, last_value(price) OVER w, nth_value(price, 3) OVER w FROM products WINDOW w AS (ORDER BY id RANGE BETWEEN 2 PRECEDING AND 4 FOLLOWING)
SELECT id, first_value(price) OVER w, last_value(price) OVER w, nth_value(price, 2) OVER w FROM products WINDOW w AS (ORDER BY id GROUPS BETWEEN 1 FOLLOWING AND 3 FOLLOWING)
SELECT id, first_value(price) OVER w, last_value(price) OVER w, nth_value(price, 2) OVER w FROM products WINDOW w AS (ORDER BY id ROWS BETWEEN 1 PRECEDING AND 1 FOLLOWING EXCLUDE CURRENT ROW)
SELECT id, nth_value(price, 2) OVER (ORDER BY id), last_value(price) OVER (ORDER BY id ROWS BETWEEN CURRENT ROW AND UNBOUNDED FOLLOWING) FROM products
SELECT id, sum(total) OVER (PARTITION BY customer_id ORDER BY placed_at RANGE BETWEEN interval '1 month' PRECEDING AND CURRENT ROW) FROM orders
SELECT id, count(*) OVER (ORDER BY born DESC RANGE BETWEEN '1 year' PRECEDING AND '2 months' FOLLOWING) FROM customers
SELECT c.id, o.id FROM customers c LEFT JOIN LATERAL (SELECT id, total FROM orders WHERE customer_id = c.id ORDER BY placed_at DESC LIMIT 1) o ON o.total > 400
SELECT c.id, o.id FROM customers c LEFT JOIN orders o ON o.customer_id = c.id AND o.total > (SELECT avg(total) FROM orders)
SELECT c.id, o.id FROM customers c LEFT JOIN orders o ON o.customer_id = c.id AND o.id = (SELECT max(id) FROM orders i WHERE i.customer_id = c.id)
SELECT c.id, o.id FROM customers c LEFT JOIN orders o ON o.customer_id = c.id AND EXISTS (SELECT FROM payments p WHERE p.order_id = o.id AND p.method = 'card')
SELECT c.id, p.id FROM categories c LEFT JOIN products p ON p.category_id = c.id AND EXISTS (SELECT FROM order_items i WHERE i.product_id = p.id AND i.qty = c.id)
SELECT c.id, p.id FROM categories c FULL JOIN products p ON p.category_id = c.id AND p.id IN (SELECT qty FROM order_items) -- refused: FULL JOIN
SELECT id & 5, id | 8, id # 3, ~id, id << 3, id >> 1, -id >> 1, -id & 255 FROM products
SELECT to_number('12,454.8-', '99G999D9S'), to_number(price::text, '999.99'), to_number('$' || id, 'L99') FROM products
SELECT percentile_disc(ARRAY[0.1, 0.9]) WITHIN GROUP (ORDER BY price), percentile_cont('{0,1}'::float8[]) WITHIN GROUP (ORDER BY id) FROM products
SELECT jsonb_array_length(attrs->'none'), (SELECT count(*) FROM jsonb_object_keys(attrs->'none')) FROM products
SELECT * FROM (SELECT id, total, avg(total) OVER (PARTITION BY status) AS a FROM orders) x WHERE abs(total - a) / a / 1000 > 0.002
SELECT mode() WITHIN GROUP (ORDER BY 100 / p.id IN (SELECT qty FROM order_items i WHERE i.product_id = p.id)) FROM products p
SELECT max(to_timestamp((order_id - 1) * 1e15::float8)) FROM payments
SELECT id, email <= 'ANNA.1@example.DE', email > 'jan.3@Example.FR', 'M' < email, country >= 'DE ', country < 'de' FROM customers
SELECT * FROM (SELECT DISTINCT ON (amount + 1) method, lag(fee) OVER (ORDER BY order_id) FROM payments ORDER BY amount + 1, order_id) x
SELECT array_agg(legacy_stock::int ORDER BY id) FILTER (WHERE legacy_stock ~ '^\d+$'), json_agg(60 / (id - 1) ORDER BY id) FILTER (WHERE id > 1) FROM products
SELECT array_agg(legacy_stock::int ORDER BY id DESC) FILTER (WHERE legacy_stock = '12'), count(*) FROM products GROUP BY category_id
