-- One contract's catalogue, made from the facts about its tables. All of it is temporary, so no other session sees it.

CREATE TEMP TABLE catalog_pg_class AS
WITH relations AS (
  SELECT id, name, 'r' AS kind, row_count, id AS table_id FROM table_facts
  UNION ALL SELECT id, name, 'i', '0', table_id FROM index_facts)
SELECT id::UINTEGER AS oid, name AS relname, 2200::UINTEGER AS relnamespace, 0::UINTEGER AS reltype, 0::UINTEGER AS reloftype,
  10::UINTEGER AS relowner, if(kind = 'r', 2, 403)::UINTEGER AS relam, 0::UINTEGER AS reltablespace, 0 AS relpages,
  0 AS relallvisible, 0 AS relfrozenxid, 0 AS relminmxid,
  row_count::DOUBLE AS reltuples, 0::UINTEGER AS reltoastrelid, id IN (SELECT table_id FROM index_facts) AS relhasindex,
  false AS relisshared, 'p' AS relpersistence, kind AS relkind,
  (SELECT count(*) FROM column_facts c WHERE c.table_id = relations.id)::SMALLINT AS relnatts, 0::SMALLINT AS relchecks,
  id IN (SELECT unnest([table_id, target_id]) FROM reference_facts) AS relhastriggers,
  false AS relhasrules, false AS relhassubclass, false AS relrowsecurity, false AS relforcerowsecurity,
  true AS relispopulated, if(kind = 'r', 'd', 'n') AS relreplident, false AS relispartition, NULL::TEXT[] AS relacl,
  NULL::TEXT[] AS reloptions, NULL::TEXT AS relpartbound
FROM relations;

CREATE TEMP TABLE catalog_pg_attribute AS
WITH indexed AS (
  SELECT id, table_id, unnest(list) AS number, unnest(range(1, len(list) + 1)) AS place
  FROM (SELECT *, string_split(numbers, ' ') AS list FROM index_facts)),
attributes AS (
  SELECT table_id, number, name, type_id, modifier, not_null FROM column_facts
  UNION ALL SELECT id, place::TEXT, name, type_id, modifier, 'false' FROM indexed JOIN column_facts USING (table_id, number))
SELECT table_id::UINTEGER AS attrelid, name AS attname, t.oid AS atttypid, -1 AS attstattarget, typlen AS attlen, number::SMALLINT AS attnum,
  0 AS attndims, modifier::INT AS atttypmod, typbyval AS attbyval, typalign AS attalign, typstorage AS attstorage, '' AS attcompression,
  not_null::BOOLEAN AS attnotnull, false AS atthasdef, false AS atthasmissing, '' AS attidentity, '' AS attgenerated, false AS attisdropped,
  true AS attislocal, 0 AS attinhcount, typcollation AS attcollation, NULL::TEXT[] AS attacl, NULL::TEXT[] AS attoptions,
  NULL::TEXT[] AS attfdwoptions, NULL::TEXT AS attmissingval
FROM attributes JOIN catalog_pg_type t ON t.oid = type_id::UINTEGER;

CREATE TEMP TABLE catalog_pg_description AS
SELECT objoid::UINTEGER AS objoid, classoid::UINTEGER AS classoid, objsubid::INT AS objsubid, description FROM (
  SELECT id AS objoid, 1259 AS classoid, '0' AS objsubid, comment AS description FROM table_facts
  UNION ALL SELECT table_id, 1259, number, comment FROM column_facts
  UNION ALL SELECT '2200', 2615, '0', 'standard public schema')
WHERE description <> '';

CREATE TEMP VIEW catalog_pg_index AS
SELECT id::UINTEGER AS indexrelid, table_id::UINTEGER AS indrelid, len(columns)::SMALLINT AS indnatts, len(columns)::SMALLINT AS indnkeyatts,
  kind <> '' AS indisunique, false AS indnullsnotdistinct, kind = 'p' AS indisprimary, false AS indisexclusion, true AS indimmediate,
  false AS indisclustered, true AS indisvalid, true AS indisready, true AS indislive, false AS indisreplident, columns AS indkey,
  zeros::UINTEGER[] AS indcollation, zeros::UINTEGER[] AS indclass, zeros AS indoption, NULL::TEXT AS indexprs, NULL::TEXT AS indpred
FROM (SELECT *, string_split(numbers, ' ')::SMALLINT[] AS columns, list_resize([]::SMALLINT[], len(columns), 0::SMALLINT) AS zeros FROM index_facts);

-- A key's constraint has the OID of its index.
CREATE TEMP TABLE catalog_pg_constraint AS
WITH constraints AS (
  SELECT id, table_id, name, kind, numbers, id AS index_id, '0' AS target_id, NULL AS target_numbers FROM index_facts WHERE kind <> ''
  UNION ALL SELECT id, table_id, name, 'f', numbers, index_id, target_id, target_numbers FROM reference_facts)
SELECT id::UINTEGER AS oid, name AS conname, 2200::UINTEGER AS connamespace, kind AS contype, false AS condeferrable, false AS condeferred,
  true AS convalidated, table_id::UINTEGER AS conrelid, 0::UINTEGER AS contypid, index_id::UINTEGER AS conindid, 0::UINTEGER AS conparentid,
  target_id::UINTEGER AS confrelid, if(kind = 'f', 'a', ' ') AS confupdtype, confupdtype AS confdeltype,
  if(kind = 'f', 's', ' ') AS confmatchtype, true AS conislocal, 0 AS coninhcount, true AS connoinherit,
  string_split(numbers, ' ')::SMALLINT[] AS conkey, string_split(target_numbers, ' ')::SMALLINT[] AS confkey, NULL::TEXT AS conbin
FROM constraints;

CREATE TEMP VIEW catalog_pg_database AS
SELECT 1::UINTEGER AS oid, database_name AS datname, 10::UINTEGER AS datdba, 6 AS encoding, 'c' AS datlocprovider, false AS datistemplate,
  true AS datallowconn, -1 AS datconnlimit, 1663::UINTEGER AS dattablespace, 'C' AS datcollate, 'C' AS datctype, NULL::TEXT AS daticulocale,
  NULL::TEXT AS datcollversion, 0 AS datfrozenxid, 0 AS datminmxid, NULL::TEXT[] AS datacl
FROM login_facts;

CREATE TEMP VIEW role_names AS SELECT 10 AS named_oid, user_name AS short_name FROM login_facts UNION ALL VALUES (6171, 'pg_database_owner');

CREATE TEMP VIEW catalog_pg_roles AS
SELECT named_oid::UINTEGER AS oid, short_name AS rolname, false AS rolsuper, true AS rolinherit, false AS rolcreaterole, false AS rolcreatedb,
  named_oid = 10 AS rolcanlogin, false AS rolreplication, -1 AS rolconnlimit, NULL::TIMESTAMP AS rolvaliduntil, false AS rolbypassrls
FROM role_names;

CREATE TEMP VIEW catalog_pg_user AS
SELECT user_name AS usename, 10::UINTEGER AS usesysid, false AS usecreatedb, false AS usesuper FROM login_facts;

CREATE TEMP VIEW catalog_pg_settings AS SELECT name, setting, NULL::TEXT AS unit, 'string' AS vartype, 'user' AS context FROM setting_facts;

CREATE TEMP VIEW catalog_pg_tables AS
SELECT 'public' AS schemaname, relname AS tablename, user_name AS tableowner, NULL::TEXT AS tablespace, relhasindex AS hasindexes,
  false AS hasrules, false AS hastriggers, false AS rowsecurity
FROM catalog_pg_class, login_facts WHERE relkind = 'r';

CREATE TEMP VIEW catalog_pg_stat_user_tables AS
SELECT oid AS relid, 'public' AS schemaname, relname, reltuples::BIGINT AS n_live_tup FROM catalog_pg_class WHERE relkind = 'r';

-- These use unusual column names, so that inside a macro's subquery none of them can shadow the macro's argument.
CREATE TEMP VIEW index_texts AS
SELECT i.id::UINTEGER AS named_oid, i.quoted AS column_list, t.name AS indexed_table, i.name AS short_name,
  'CREATE ' || if(kind <> '', 'UNIQUE ', '') || 'INDEX ' || function_quote_ident(i.name) || ' ON public.' || t.quoted
  || ' USING btree (' || i.quoted || ')' AS definition_text
FROM index_facts i JOIN table_facts t ON t.id = i.table_id;

CREATE TEMP TABLE constraint_texts AS
SELECT id::UINTEGER AS named_oid, if(kind = 'p', 'PRIMARY KEY', 'UNIQUE') || ' (' || quoted || ')' AS definition_text
FROM index_facts WHERE kind <> ''
UNION ALL SELECT r.id::UINTEGER, 'FOREIGN KEY (' || r.quoted || ') REFERENCES ' || schema_prefix || t.quoted || '(' || target_quoted || ')'
FROM reference_facts r JOIN table_facts t ON t.id = r.target_id, login_facts;

CREATE TEMP VIEW comment_texts AS
SELECT objoid AS named_oid, objsubid AS named_part, description AS comment_text FROM catalog_pg_description;

CREATE TEMP VIEW relation_names AS
SELECT oid AS named_oid, relname AS short_name FROM catalog_pg_class
UNION ALL VALUES (1259, 'pg_class'), (1247, 'pg_type'), (1255, 'pg_proc'), (2615, 'pg_namespace'), (2606, 'pg_constraint'), (3079, 'pg_extension');

CREATE TEMP VIEW catalog_pg_indexes AS
SELECT 'public' AS schemaname, indexed_table AS tablename, short_name AS indexname, NULL::TEXT AS tablespace, definition_text AS indexdef
FROM index_texts;

CREATE TEMP MACRO function_pg_get_userbyid(o) AS (SELECT short_name FROM role_names WHERE named_oid = o);
CREATE TEMP MACRO function_col_description(o, n) AS (SELECT comment_text FROM comment_texts WHERE named_oid = o AND named_part = n);
CREATE TEMP MACRO function_obj_description(o) AS function_col_description(o, 0), (o, class) AS function_col_description(o, 0);
CREATE TEMP MACRO function_to_regclass(x) AS
  (SELECT named_oid::UINTEGER FROM relation_names WHERE lower(bare_name(x)) IN (short_name, named_oid::TEXT));
CREATE TEMP MACRO name_or_oid_of_regclass(x) AS
  (SELECT if(is_digits(x), short_name, named_oid::TEXT) FROM relation_names WHERE lower(bare_name(x)) IN (short_name, named_oid::TEXT));
CREATE TEMP MACRO function_pg_get_constraintdef(o) AS (SELECT definition_text FROM constraint_texts WHERE named_oid = o),
  (o, pretty) AS (SELECT definition_text FROM constraint_texts WHERE named_oid = o);
CREATE TEMP MACRO function_pg_get_indexdef(o) AS (SELECT definition_text FROM index_texts WHERE named_oid = o),
  (o, place, pretty) AS (SELECT if(place = 0, definition_text, split_part(column_list, ', ', place)) FROM index_texts WHERE named_oid = o);

CREATE TEMP VIEW schema_schemata AS
SELECT database_name AS catalog_name, nspname AS schema_name, user_name AS schema_owner FROM catalog_pg_namespace, login_facts;

CREATE TEMP VIEW schema_tables AS
SELECT database_name AS table_catalog, 'public' AS table_schema, name AS table_name, 'BASE TABLE' AS table_type,
  NULL::TEXT AS self_referencing_column_name, NULL::TEXT AS reference_generation, NULL::TEXT AS user_defined_type_catalog,
  NULL::TEXT AS user_defined_type_schema, NULL::TEXT AS user_defined_type_name, 'NO' AS is_insertable_into, 'NO' AS is_typed,
  NULL::TEXT AS commit_action
FROM table_facts, login_facts;

CREATE TEMP VIEW schema_columns AS
SELECT database_name AS table_catalog, 'public' AS table_schema, relname AS table_name, attname AS column_name,
  attnum::INT AS ordinal_position, NULL::TEXT AS column_default, if(attnotnull, 'NO', 'YES') AS is_nullable,
  if(starts_with(short_name, '_'), 'ARRAY', full_name) AS data_type,
  if(short_name = 'bpchar' AND atttypmod >= 4, atttypmod - 4, NULL) AS character_maximum_length,
  if(short_name = 'text', 1073741824, NULL) AS character_octet_length,
  CASE short_name WHEN 'int2' THEN 16 WHEN 'int4' THEN 32 WHEN 'int8' THEN 64 WHEN 'float8' THEN 53 WHEN 'numeric' THEN (atttypmod - 4) >> 16
    END AS numeric_precision,
  CASE WHEN short_name = 'numeric' THEN 10 WHEN short_name IN ('int2', 'int4', 'int8', 'float8') THEN 2 END AS numeric_precision_radix,
  CASE WHEN short_name = 'numeric' THEN (atttypmod - 4) & 65535 WHEN short_name LIKE 'int_' THEN 0 END AS numeric_scale,
  CASE WHEN short_name = 'date' THEN 0 WHEN short_name LIKE 'time%' THEN 6 END AS datetime_precision,
  NULL::TEXT AS character_set_name, NULL::TEXT AS collation_name, NULL::TEXT AS domain_schema, NULL::TEXT AS domain_name,
  database_name AS udt_catalog, 'pg_catalog' AS udt_schema, short_name AS udt_name, 'NO' AS is_identity, NULL::TEXT AS identity_generation,
  'NEVER' AS is_generated, NULL::TEXT AS generation_expression, 'NO' AS is_updatable
FROM catalog_pg_attribute JOIN catalog_pg_class ON oid = attrelid JOIN type_names ON named_oid = atttypid, login_facts WHERE relkind = 'r';

CREATE TEMP VIEW schema_table_constraints AS
SELECT database_name AS constraint_catalog, 'public' AS constraint_schema, conname AS constraint_name, database_name AS table_catalog,
  'public' AS table_schema, relname AS table_name, 'NO' AS is_deferrable, 'NO' AS initially_deferred,
  CASE contype WHEN 'p' THEN 'PRIMARY KEY' WHEN 'u' THEN 'UNIQUE' ELSE 'FOREIGN KEY' END AS constraint_type
FROM catalog_pg_constraint JOIN catalog_pg_class c ON c.oid = conrelid, login_facts;

CREATE TEMP VIEW schema_key_column_usage AS
SELECT database_name AS constraint_catalog, 'public' AS constraint_schema, conname AS constraint_name, database_name AS table_catalog,
  'public' AS table_schema, relname AS table_name, attname AS column_name, list_position(conkey, attnum) AS ordinal_position,
  list_position(indkey, confkey[ordinal_position]) AS position_in_unique_constraint
FROM catalog_pg_constraint JOIN catalog_pg_class c ON c.oid = conrelid JOIN catalog_pg_index ON indexrelid = conindid
  JOIN catalog_pg_attribute ON attrelid = conrelid AND list_contains(conkey, attnum), login_facts;

CREATE TEMP VIEW schema_constraint_column_usage AS
SELECT database_name AS table_catalog, 'public' AS table_schema, relname AS table_name, attname AS column_name,
  database_name AS constraint_catalog, 'public' AS constraint_schema, conname AS constraint_name
FROM catalog_pg_constraint JOIN catalog_pg_index ON indexrelid = conindid JOIN catalog_pg_class c ON c.oid = indrelid
  JOIN catalog_pg_attribute ON attrelid = indexrelid, login_facts;

CREATE TEMP VIEW schema_referential_constraints AS
SELECT database_name AS constraint_catalog, 'public' AS constraint_schema, conname AS constraint_name,
  database_name AS unique_constraint_catalog, 'public' AS unique_constraint_schema, relname AS unique_constraint_name,
  'NONE' AS match_option, 'NO ACTION' AS update_rule, 'NO ACTION' AS delete_rule
FROM catalog_pg_constraint JOIN catalog_pg_class c ON c.oid = conindid, login_facts WHERE contype = 'f';
