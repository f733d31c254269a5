"""Runs the same steps through psycopg 2 or 3, whose module is the first argument."""
import datetime
import importlib
import os
import sys

with importlib.import_module(sys.argv[1]).connect(os.environ["URL"]) as connection:
    cursor = connection.cursor()
    cursor.execute("SELECT table_name FROM information_schema.tables WHERE table_schema = %s ORDER BY 1", ["public"])
    print(cursor.fetchall())
    cursor.execute("SELECT column_name, data_type FROM information_schema.columns WHERE table_name = %s ORDER BY ordinal_position", ["people"])
    print(cursor.fetchall())
    for least in range(8):  # psycopg 3 prepares what it has run five times
        cursor.execute("SELECT * FROM people WHERE id >= %s AND born < %s AND name <> %s ORDER BY id", [least, datetime.date(2020, 1, 1), "O'x"])
        print(cursor.fetchall())
    cursor.execute("SELECT name FROM people WHERE id = ANY (%s) ORDER BY id", [[1, 3]])
    print(cursor.fetchall())
    cursor.execute("SELECT small, big, ratio, flag, seen, sent, opens, token FROM kinds ORDER BY small")
    print([column.name for column in cursor.description], cursor.fetchall())
    with connection.cursor("on_the_server") as cursor:
        cursor.execute("SELECT id, name FROM people WHERE id > %s ORDER BY id", [0])
        print(cursor.fetchmany(3), cursor.fetchall())
