import os

import sqlalchemy

engine = sqlalchemy.create_engine(os.environ["URL"].replace("postgresql:", "postgresql+psycopg2:"))
inspector = sqlalchemy.inspect(engine)
print(inspector.get_schema_names(), inspector.get_view_names(), inspector.has_table("people"), inspector.has_table("nobody"))
for name in sorted(inspector.get_table_names()):
    print(name, inspector.get_columns(name), inspector.get_pk_constraint(name), inspector.get_indexes(name), inspector.get_foreign_keys(name))

metadata = sqlalchemy.MetaData()
metadata.reflect(engine)
people = metadata.tables["people"]
with engine.connect() as connection:
    print(connection.execute(people.select().where(people.c.id > 0).order_by(people.c.id).limit(2)).fetchall())
    visits = metadata.tables["visits"]
    print(visits.comment, connection.execute(sqlalchemy.select(people.c.name).join(visits).order_by(visits.c.id)).fetchall())
