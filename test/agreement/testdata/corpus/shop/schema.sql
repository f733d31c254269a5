CREATE TABLE customers (id integer PRIMARY KEY, name text, email text, country text, referrer integer, joined date);
CREATE TABLE products (id integer PRIMARY KEY, title text, category text, price numeric(8,2), weight double precision);
CREATE TABLE orders (
  id integer PRIMARY KEY, customer integer, product integer, quantity integer, total numeric(10,2), rating double precision,
  status text, placed timestamp, shipped timestamptz, note text
);
