import asyncio
import datetime
import decimal
import os

import asyncpg


async def main():
    async with asyncpg.create_pool(os.environ["URL"], min_size=1) as pool, pool.acquire() as connection:
        print(await connection.fetch("SELECT tablename FROM pg_tables WHERE schemaname = $1 ORDER BY 1", "public"))
        print(await connection.fetch(
            "SELECT attname, format_type(atttypid, atttypmod) FROM pg_attribute WHERE attrelid = 'people'::regclass AND attnum > $1::int "
            "ORDER BY attnum", 0))
        print(await connection.fetch(
            "SELECT * FROM people WHERE id >= $1 AND born < $2 AND income > $3 ORDER BY id", 1, datetime.date(2020, 1, 1), decimal.Decimal("-7.5")))
        print(await connection.fetch("SELECT * FROM kinds ORDER BY small"))
        print(await connection.fetch("SELECT name FROM people WHERE id = ANY ($1) ORDER BY id", [1, 3]))
        async with connection.transaction(readonly=True):
            print([row async for row in connection.cursor("SELECT id FROM people ORDER BY id", prefetch=3)])

asyncio.run(main())
