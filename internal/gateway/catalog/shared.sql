-- The part of the catalogue that is the same for every contract. The prefix catalog_ marks a table of pg_catalog,
-- schema_ a table of information_schema, and function_ a function. An OID is a UINTEGER.

CREATE TYPE one_letter AS ENUM ('b', ',');

CREATE TABLE catalog_pg_namespace AS
SELECT oid::UINTEGER AS oid, nspname, if(oid = 2200, 6171, 10)::UINTEGER AS nspowner,
  if(oid = 2200, ['pg_database_owner=UC/pg_database_owner', '=U/pg_database_owner'], NULL) AS nspacl
FROM (VALUES (11, 'pg_catalog'), (2200, 'public'), (13000, 'information_schema')) v (oid, nspname);

CREATE TABLE catalog_pg_type AS
WITH every_type AS (
  SELECT id, name, size, category, '0' AS element, array_id, sql_name FROM type_facts
  UNION ALL SELECT array_id, '_' || name, '-1', 'A', id, '0', sql_name || '[]' FROM type_facts)
SELECT id::UINTEGER AS oid, name AS typname, 11::UINTEGER AS typnamespace, 10::UINTEGER AS typowner, size::SMALLINT AS typlen,
  size::INT BETWEEN 1 AND 8 AS typbyval, 'b'::one_letter AS typtype, category AS typcategory, false AS typispreferred, true AS typisdefined,
  ','::one_letter AS typdelim, 0::UINTEGER AS typrelid, element::UINTEGER AS typelem, array_id::UINTEGER AS typarray,
  if(category = 'A', 'array_in', name || 'in') AS typinput, if(category = 'A', 'array_out', name || 'out') AS typoutput,
  if(category = 'A', 'array_recv', name || 'recv') AS typreceive, if(category = 'A', 'array_send', name || 'send') AS typsend,
  'i' AS typalign, CASE WHEN name IN ('numeric', 'inet', 'cidr') THEN 'm' WHEN size = '-1' THEN 'x' ELSE 'p' END AS typstorage,
  false AS typnotnull, 0::UINTEGER AS typbasetype, -1 AS typtypmod, 0 AS typndims,
  if(category = 'S', 100, 0)::UINTEGER AS typcollation, NULL::TEXT AS typdefaultbin, NULL::TEXT AS typdefault, NULL::TEXT[] AS typacl,
  sql_name AS typsqlname
FROM every_type;

-- These use unusual column names, so that inside a macro's subquery none of them can shadow the macro's argument.
CREATE TABLE type_names AS SELECT oid AS named_oid, typname AS short_name, typsqlname AS full_name FROM catalog_pg_type;
CREATE TABLE namespace_names AS SELECT oid AS named_oid, nspname AS short_name FROM catalog_pg_namespace;
ALTER TABLE catalog_pg_type DROP COLUMN typsqlname;

CREATE TABLE catalog_pg_am AS
SELECT oid::UINTEGER AS oid, amname, amtype, '-' AS amhandler FROM (VALUES (2, 'heap', 't'), (403, 'btree', 'i')) v (oid, amname, amtype);
CREATE TABLE catalog_pg_collation AS
SELECT oid::UINTEGER AS oid, collname, 11::UINTEGER AS collnamespace, 'C' AS collcollate, 'C' AS collctype,
  10::UINTEGER AS collowner, -1 AS collencoding
FROM (VALUES (100, 'default'), (950, 'C')) v (oid, collname);
CREATE TABLE catalog_pg_tablespace AS
SELECT 1663::UINTEGER AS oid, 'pg_default' AS spcname, 10::UINTEGER AS spcowner, NULL::TEXT[] AS spcacl, NULL::TEXT[] AS spcoptions;

-- These are always empty.
CREATE TABLE catalog_pg_attrdef (oid UINTEGER, adrelid UINTEGER, adnum SMALLINT, adbin TEXT);
CREATE TABLE catalog_pg_auth_members (roleid UINTEGER, member UINTEGER, grantor UINTEGER, admin_option BOOLEAN);
CREATE TABLE catalog_pg_depend (classid UINTEGER, objid UINTEGER, objsubid INT, refclassid UINTEGER, refobjid UINTEGER, refobjsubid INT, deptype TEXT);
CREATE TABLE catalog_pg_init_privs (objoid UINTEGER, classoid UINTEGER, objsubid INT, privtype TEXT, initprivs TEXT[]);
CREATE TABLE catalog_pg_shdescription (objoid UINTEGER, classoid UINTEGER, description TEXT);
CREATE TABLE catalog_pg_enum (oid UINTEGER, enumtypid UINTEGER, enumsortorder DOUBLE, enumlabel TEXT);
CREATE TABLE catalog_pg_extension (oid UINTEGER, extname TEXT, extowner UINTEGER, extnamespace UINTEGER, extversion TEXT);
CREATE TABLE catalog_pg_foreign_server (oid UINTEGER, srvname TEXT, srvowner UINTEGER, srvfdw UINTEGER, srvoptions TEXT[]);
CREATE TABLE catalog_pg_foreign_table (ftrelid UINTEGER, ftserver UINTEGER, ftoptions TEXT[]);
CREATE TABLE catalog_pg_inherits (inhrelid UINTEGER, inhparent UINTEGER, inhseqno INT, inhdetachpending BOOLEAN);
CREATE TABLE catalog_pg_language (oid UINTEGER, lanname TEXT);
CREATE TABLE catalog_pg_matviews (schemaname TEXT, matviewname TEXT, matviewowner TEXT, ispopulated BOOLEAN, definition TEXT);
CREATE TABLE catalog_pg_opclass (oid UINTEGER, opcmethod UINTEGER, opcname TEXT, opcnamespace UINTEGER, opcdefault BOOLEAN);
CREATE TABLE catalog_pg_partitioned_table (partrelid UINTEGER, partstrat TEXT, partnatts SMALLINT, partattrs SMALLINT[]);
CREATE TABLE catalog_pg_policy (
  oid UINTEGER, polname TEXT, polrelid UINTEGER, polcmd TEXT, polpermissive BOOLEAN, polroles UINTEGER[], polqual TEXT, polwithcheck TEXT);
CREATE TABLE catalog_pg_proc (
  oid UINTEGER, proname TEXT, pronamespace UINTEGER, proowner UINTEGER, prolang UINTEGER, prokind TEXT, proretset BOOLEAN, pronargs SMALLINT,
  prorettype UINTEGER, proargtypes UINTEGER[], proallargtypes UINTEGER[], proargmodes TEXT[], proargnames TEXT[], prosrc TEXT);
CREATE TABLE catalog_pg_publication (oid UINTEGER, pubname TEXT, puballtables BOOLEAN);
CREATE TABLE catalog_pg_publication_namespace (oid UINTEGER, pnpubid UINTEGER, pnnspid UINTEGER);
CREATE TABLE catalog_pg_publication_rel (oid UINTEGER, prpubid UINTEGER, prrelid UINTEGER, prqual TEXT, prattrs SMALLINT[]);
CREATE TABLE catalog_pg_range (rngtypid UINTEGER, rngsubtype UINTEGER, rngmultitypid UINTEGER);
CREATE TABLE catalog_pg_rewrite (oid UINTEGER, rulename TEXT, ev_class UINTEGER, ev_type TEXT, ev_enabled TEXT);
CREATE TABLE catalog_pg_sequence (
  seqrelid UINTEGER, seqtypid UINTEGER, seqstart BIGINT, seqincrement BIGINT, seqmax BIGINT, seqmin BIGINT, seqcache BIGINT, seqcycle BOOLEAN);
CREATE TABLE catalog_pg_statistic_ext (
  oid UINTEGER, stxrelid UINTEGER, stxname TEXT, stxnamespace UINTEGER, stxstattarget INT, stxkeys SMALLINT[], stxkind TEXT[]);
CREATE TABLE catalog_pg_subscription (oid UINTEGER, subdbid UINTEGER, subname TEXT);
CREATE TABLE catalog_pg_trigger (
  oid UINTEGER, tgrelid UINTEGER, tgparentid UINTEGER, tgname TEXT, tgfoid UINTEGER, tgenabled TEXT, tgisinternal BOOLEAN, tgconstraint UINTEGER);
CREATE TABLE catalog_pg_views (schemaname TEXT, viewname TEXT, viewowner TEXT, definition TEXT);
CREATE TABLE schema_views (table_catalog TEXT, table_schema TEXT, table_name TEXT, view_definition TEXT);
CREATE TABLE schema_routines (routine_catalog TEXT, routine_schema TEXT, routine_name TEXT, routine_type TEXT, data_type TEXT);

CREATE MACRO is_in_list(x, l) AS list_contains(l::TEXT[], x::TEXT);
CREATE MACRO is_digits(x) AS regexp_full_match(x::TEXT, '[0-9]+');
CREATE MACRO bare_name(x) AS replace(regexp_replace(x::TEXT, '^"?(public|pg_catalog)"?[.]', ''), '"', '');

CREATE MACRO function_version() AS 'PostgreSQL 15.0 (Spotcheck)';
CREATE MACRO function_current_schema() AS 'public';
CREATE MACRO function_current_schemas(implicit) AS if(implicit, ['pg_catalog', 'public'], ['public']);
CREATE MACRO schemas_without_public(implicit) AS if(implicit, ['pg_catalog'], []::TEXT[]);
CREATE MACRO function_pg_backend_pid() AS 0;
CREATE MACRO function_pg_is_in_recovery() AS false;
CREATE MACRO function_pg_advisory_unlock_all() AS '';
CREATE MACRO function_pg_my_temp_schema() AS 0::UINTEGER;
CREATE MACRO function_pg_is_other_temp_schema(o) AS false;
CREATE MACRO function_pg_encoding_to_char(e) AS 'UTF8';
CREATE MACRO function_pg_client_encoding() AS 'UTF8';
CREATE MACRO function_pg_table_is_visible(o) AS true;
CREATE MACRO function_pg_type_is_visible(o) AS true;
CREATE MACRO function_pg_function_is_visible(o) AS true;
CREATE MACRO function_pg_collation_is_visible(o) AS true;
CREATE MACRO function_pg_relation_is_publishable(o) AS true;
CREATE MACRO function_pg_has_role(a, b) AS true, (a, b, c) AS true;
CREATE MACRO function_has_table_privilege(t, p) AS p ILIKE '%select%', (u, t, p) AS p ILIKE '%select%';
CREATE MACRO function_has_any_column_privilege(t, p) AS p ILIKE '%select%', (u, t, p) AS p ILIKE '%select%';
CREATE MACRO function_has_column_privilege(t, c, p) AS p ILIKE '%select%', (u, t, c, p) AS p ILIKE '%select%';
CREATE MACRO function_has_schema_privilege(s, p) AS p ILIKE '%usage%', (u, s, p) AS p ILIKE '%usage%';
CREATE MACRO function_has_database_privilege(d, p) AS p ILIKE '%connect%', (u, d, p) AS p ILIKE '%connect%';
CREATE MACRO function_shobj_description(o, c) AS NULL::TEXT;
CREATE MACRO function_acldefault(kind, owner) AS []::TEXT[];
CREATE MACRO function_pg_partition_ancestors(o) AS NULL::UINTEGER;
CREATE MACRO function_pg_options_to_table(o) AS TABLE SELECT '' AS option_name, '' AS option_value WHERE false;
CREATE MACRO function_as_oid(n) AS n::UINTEGER;
CREATE MACRO function_pg_get_expr(e, o) AS NULL::TEXT, (e, o, pretty) AS NULL::TEXT;
CREATE MACRO function_pg_get_viewdef(o) AS NULL::TEXT, (o, pretty) AS NULL::TEXT;
CREATE MACRO function_pg_get_triggerdef(o) AS NULL::TEXT, (o, pretty) AS NULL::TEXT;
CREATE MACRO function_pg_get_serial_sequence(t, c) AS NULL::TEXT;
CREATE MACRO function_pg_get_partkeydef(o) AS NULL::TEXT;
CREATE MACRO function_pg_get_statisticsobjdef_columns(o) AS NULL::TEXT;
CREATE MACRO function_pg_get_function_result(o) AS NULL::TEXT;
CREATE MACRO function_pg_get_function_arguments(o) AS NULL::TEXT;
CREATE MACRO function_pg_tablespace_location(o) AS '';
CREATE MACRO function_pg_table_size(o) AS NULL::BIGINT;
CREATE MACRO function_pg_relation_size(o) AS NULL::BIGINT;
CREATE MACRO function_pg_total_relation_size(o) AS NULL::BIGINT;
CREATE MACRO function_pg_database_size(o) AS NULL::BIGINT;
CREATE MACRO function_pg_size_pretty(n) AS n::TEXT || ' bytes';
-- Clients call this only to describe identity columns, of which there are none.
CREATE MACRO function_json_build_object(a, b, c, d, e, f, g, h, i, j, k, l, m, n) AS NULL::TEXT;
CREATE MACRO function_quote_ident(x) AS if(regexp_full_match(x, '[a-z_][a-z0-9_]*'), x, '"' || replace(x, '"', '""') || '"');
CREATE MACRO function_quote_literal(x) AS '''' || replace(x, '''', '''''') || '''';
CREATE MACRO function_array_remove(l, x) AS list_filter(l, lambda element: element <> x);
CREATE MACRO function_array_lower(l, dimension) AS if(len(l) > 0, 1, NULL);
CREATE MACRO function_btrim(x) AS trim(x), (x, cut) AS trim(x, cut);
CREATE MACRO function_array_upper(l, dimension) AS nullif(len(l), 0);
CREATE MACRO function_array_length(l, dimension) AS nullif(len(l), 0);
CREATE MACRO function_cardinality(l) AS len(l);
CREATE MACRO function__pg_expandarray(l) AS unnest(list_transform(l, lambda element, place: {'x': element, 'n': place::INT}));

CREATE MACRO function_format_type(type_oid, modifier) AS
  (SELECT full_name FROM type_names WHERE named_oid = type_oid::UINTEGER)
  || if(type_oid::UINTEGER = 1700 AND modifier::INT >= 4, '(' || ((modifier::INT - 4) >> 16) || ',' || ((modifier::INT - 4) & 65535) || ')', '')
  || if(type_oid::UINTEGER = 1042 AND modifier::INT >= 4, '(' || (modifier::INT - 4) || ')', '');
CREATE MACRO function_to_regtype(x) AS (SELECT named_oid FROM type_names WHERE bare_name(x) IN (short_name, full_name, named_oid::TEXT));
CREATE MACRO function_to_regnamespace(x) AS (SELECT named_oid FROM namespace_names WHERE bare_name(x) IN (short_name, named_oid::TEXT));
CREATE MACRO name_or_oid_of_regtype(x) AS coalesce((SELECT full_name FROM type_names WHERE named_oid::TEXT = x::TEXT), x::TEXT);
CREATE MACRO name_or_oid_of_regnamespace(x) AS coalesce((SELECT short_name FROM namespace_names WHERE named_oid::TEXT = x::TEXT), x::TEXT);
