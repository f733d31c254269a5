import os
import urllib.parse

import pyodbc

url = urllib.parse.urlparse(os.environ["URL"])
connection = pyodbc.connect(
    driver="{PostgreSQL Unicode}", server=url.hostname, port=url.port, database=url.path[1:], uid=url.username, pwd=url.password)
cursor = connection.cursor()
print([row.table_name for row in cursor.tables(schema="public")])
print([(row.column_name, row.type_name, row.nullable) for row in cursor.columns("visits")])
print(cursor.primaryKeys("people").fetchall())
print(cursor.foreignKeys(foreignTable="visits").fetchall())
print(cursor.execute("SELECT * FROM people WHERE id > ? ORDER BY id", 0).fetchall())
