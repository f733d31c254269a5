const { Client } = require("pg");

async function main() {
  const client = new Client({ connectionString: process.env.URL });
  await client.connect();
  for (const query of [
    { text: "SELECT table_name FROM information_schema.tables WHERE table_schema = $1 ORDER BY 1", values: ["public"] },
    { text: "SELECT column_name, udt_name FROM information_schema.columns WHERE table_name = $1 ORDER BY ordinal_position", values: ["kinds"] },
    { name: "named", text: "SELECT * FROM people WHERE id >= $1 AND born < $2 ORDER BY id LIMIT $3", values: [1, "2020-01-01", 2] },
    { text: "SELECT name FROM people WHERE id = ANY ($1) ORDER BY id", values: [[1, 3]] },
    { text: "SELECT * FROM kinds ORDER BY small" },
  ]) {
    console.log(JSON.stringify((await client.query(query)).rows));
  }
  await client.end();
}

main();
