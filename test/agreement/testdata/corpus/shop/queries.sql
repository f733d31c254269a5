-- These have the constructs of the public benchmarks, and of everyday reports. Their rows are made from their own constants.

SELECT c.country, p.category, sum(o.total), grouping(c.country, p.category) AS level,
       rank() OVER (PARTITION BY grouping(p.category) ORDER BY sum(o.total) DESC)
FROM orders o, customers c, products p
WHERE o.customer = c.id AND o.product = p.id AND c.country IN ('DE', 'FR') AND p.category IN ('books', 'games')
GROUP BY ROLLUP (c.country, p.category) ORDER BY level DESC, 1, 2 LIMIT 100;

SELECT status, quantity, count(*), avg(total) FROM orders WHERE status IN ('paid', 'open') AND quantity IN (1, 2) GROUP BY CUBE (1, 2);

SELECT p.title, sum(o.total) * 100 / sum(sum(o.total)) OVER (PARTITION BY p.category) AS share
FROM orders o JOIN products p ON o.product = p.id WHERE p.category = 'books' GROUP BY p.category, p.title ORDER BY share DESC LIMIT 10;

SELECT id, sum(total) OVER running, lag(total, 1, 0) OVER by_time, avg(total) OVER (by_time ROWS 6 PRECEDING), ntile(3) OVER by_time
FROM orders WHERE customer = 7 WINDOW by_time AS (PARTITION BY customer ORDER BY placed, id), running AS (by_time ROWS UNBOUNDED PRECEDING);

SELECT placed::date, count(*) OVER (ORDER BY placed RANGE BETWEEN INTERVAL '30 days' PRECEDING AND CURRENT ROW) FROM orders;

WITH paid AS (SELECT customer, sum(total) AS total FROM orders WHERE status = 'paid' GROUP BY 1),
     open AS (SELECT customer, sum(total) AS total FROM orders WHERE status = 'open' GROUP BY 1)
SELECT customer, paid.total, open.total FROM paid FULL JOIN open USING (customer);

SELECT customer FROM orders WHERE status = 'paid' AND customer = 7 INTERSECT SELECT id FROM customers WHERE id = 7 AND country = 'DE';

SELECT id FROM customers EXCEPT SELECT customer FROM orders WHERE status = 'open';

SELECT c.name, latest.total FROM customers c, LATERAL (SELECT total FROM orders o WHERE o.customer = c.id ORDER BY placed DESC, id LIMIT 1) latest;

SELECT DISTINCT ON (customer) customer, id, total FROM orders ORDER BY customer, placed DESC, id;

SELECT c.id, c.name, c.email, count(o.id) FROM customers c LEFT JOIN orders o ON o.customer = c.id GROUP BY c.id ORDER BY 4 DESC LIMIT 5;

SELECT id FROM orders WHERE total > (SELECT price FROM products WHERE title = 'text 1' AND id = -1) OR quantity >= ALL (SELECT quantity FROM orders);

SELECT id FROM orders WHERE (status, quantity) IN (('paid', 1), ('open', 2)) AND (customer, id) > (3, 0) AND status = ANY ('{paid,open}');

WITH RECURSIVE chain (id, depth, path) AS (
  SELECT id, 0, name FROM customers WHERE referrer IS NULL
  UNION ALL
  SELECT c.id, depth + 1, path || ' > ' || c.name FROM customers c JOIN chain ON c.referrer = chain.id)
SELECT * FROM chain;

SELECT a.name FROM customers a, customers b WHERE a.referrer = b.id AND b.referrer IS NULL;

SELECT day::date, count(o.id) FROM generate_series(date '2020-01-01', date '2020-03-01', INTERVAL '1 day') day
LEFT JOIN orders o ON o.placed::date = day GROUP BY 1 ORDER BY 1;

SELECT band, count(*) FROM orders JOIN (VALUES ('small', 0, 100), ('large', 100, 10000)) bands (band, lo, hi) ON total >= lo AND total < hi GROUP BY 1;

SELECT status, string_agg(note, '; ' ORDER BY placed, id), array_agg(quantity ORDER BY id), mode() WITHIN GROUP (ORDER BY quantity)
FROM orders WHERE status IN ('paid', 'open') GROUP BY status;

SELECT corr(total, quantity), regr_slope(total, quantity), covar_samp(rating, total), round(exp(avg(ln(total))), 6) FROM orders;

SELECT status, avg(rating), stddev(rating) FROM orders GROUP BY status HAVING sum(rating) > 10 ORDER BY avg(rating) DESC LIMIT 10;

SELECT id FROM orders WHERE rating > (SELECT avg(rating) FROM orders);

SELECT regexp_replace(email, '^[^@]+@(?:mail\.)?([^.]+)\..*$', '\1') AS host, count(*) FROM customers
WHERE email = 'ann@mail.example.test' GROUP BY host;

SELECT initcap(name), lpad(id::text, 8, '0'), translate(email, '@.', '__') FROM customers WHERE email ~* '^ANN@' AND email LIKE '%' || 'test';

SELECT to_char(placed, 'FMDay DD Mon YYYY'), to_char(total, 'FM9,990.00'), shipped - placed, age(placed, joined),
       shipped AT TIME ZONE 'Europe/Berlin', make_date(extract(year FROM placed)::int, 12, 31)
FROM orders o JOIN customers c ON o.customer = c.id WHERE placed < now() - INTERVAL '1 day';

SELECT to_date(note, 'DD/MM/YYYY'), split_part(note, '/', 3)::int FROM orders WHERE note = '24/12/2021';

SELECT min(c.name), min(p.title) FROM customers c, orders o, products p
WHERE c.id = o.customer AND p.id = o.product AND p.title LIKE '%Chess%' AND (o.note LIKE '%(gift)%' OR o.status = 'returned');

SELECT id, total FROM orders ORDER BY quantity DESC FETCH FIRST 3 ROWS WITH TIES;
