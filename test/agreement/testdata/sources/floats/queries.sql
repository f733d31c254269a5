SELECT id, to_char(x, '9990.0'), to_char(x, 'FM9999.99'), to_char(x, 'S9999'), to_char(x, '0000.000000') FROM readings
SELECT id, to_char(r, '9990.0'), to_char(r, 'FM9999.99'), to_char(r, '9999') FROM readings
SELECT to_char(avg(x), '990.00'), to_char(max(x) / 7, '990.00') FROM readings
SELECT to_char(r, '9990.000000') FROM readings -- refused: cast it to numeric first
SELECT exp(x + 705) FROM readings WHERE id = 1 -- limit
SELECT exp(x + 710) FROM readings WHERE id = 1
