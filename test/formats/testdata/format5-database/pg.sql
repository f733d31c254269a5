SET statement_timeout = 0;
SET lock_timeout = 0;
SET idle_in_transaction_session_timeout = 0;
SET client_encoding = 'UTF8';
SET standard_conforming_strings = on;
SELECT pg_catalog.set_config('search_path', '', false);
SET check_function_bodies = false;
SET xmloption = content;
SET client_min_messages = warning;
SET row_security = off;
CREATE TYPE public.tier AS ENUM (
    'silver',
    'gold'
);
SET default_tablespace = '';
SET default_table_access_method = heap;
CREATE TABLE public.people (
    id integer NOT NULL,
    name text COLLATE pg_catalog."de-x-icu",
    tier public.tier,
    tags text[],
    wait interval
);
CREATE TABLE public.people_8c66deb9d9 (
    spotcheck_id bigint,
    id integer,
    name text COLLATE pg_catalog."C",
    tier text COLLATE pg_catalog."C",
    tags text COLLATE pg_catalog."C",
    wait text COLLATE pg_catalog."C",
    spotcheck_mac bytea
);
CREATE TABLE public.people_a117084751 (
    spotcheck_died bigint,
    spotcheck_id bigint,
    id integer,
    name text COLLATE pg_catalog."C",
    tier text COLLATE pg_catalog."C",
    tags text COLLATE pg_catalog."C",
    wait text COLLATE pg_catalog."C",
    spotcheck_mac bytea
);
ALTER TABLE ONLY public.people_a117084751 REPLICA IDENTITY FULL;
INSERT INTO public.people VALUES
	(1, 'Zander', 'gold', '{a}', '36:00:00'),
	(2, 'Özdemir', 'silver', '{a,b}', '1 day'),
	(4, 'adler', 'silver', '{}', NULL);
INSERT INTO public.people_8c66deb9d9 VALUES
	(1, 1, 'Zander', 'gold', '{a}', '36:00:00', '\262\204k&\266\026.\214\217\323\010\342\374I\313\017 \003\233\321\027\2661\003\355e\014\334\242\340\326\002'),
	(2, 2, 'Özdemir', 'silver', '{a,b}', '1 day', '\323\271 \240\340\314s\315\025f\007\351\331\300\270`\332\344C:\236\2456\233<\245\372\026pA\230\347'),
	(3, 4, 'adler', 'silver', '{}', NULL, ']I\217\342v[\253\352\2607\370\314\212W\\m\006\351\245$7qP$\277\207H`\224\250\326\312');
INSERT INTO public.people_a117084751 VALUES
	(9223372036854775807, 1, 1, 'Zander', 'gold', '{a}', '36:00:00', 'PrJ\214\265\345?~&\235I\274\352\312fCj_\377j\252:)Hc\365d\355\354\225\201\231'),
	(9223372036854775807, 2, 2, 'Özdemir', 'silver', '{a,b}', '1 day', '\270x-\237\276MN\377F\316\276e\214\260\327\020\241"n\347\225\320\214E\256\244\037s\353\316{\344'),
	(9223372036854775807, 3, 4, 'adler', 'silver', '{}', NULL, '\270\205\0232\023\205\247\244I%\223.n\014\211\206[\367\266\246b\235\257\3303k\033$9\354`\254');
ALTER TABLE ONLY public.people
    ADD CONSTRAINT people_pkey PRIMARY KEY (id);
CREATE INDEX people_8c66deb9d9_id_idx ON public.people_8c66deb9d9 USING btree (id);
CREATE INDEX people_8c66deb9d9_spotcheck_id_idx ON public.people_8c66deb9d9 USING btree (spotcheck_id);
CREATE INDEX people_a117084751_id_idx ON public.people_a117084751 USING btree (id);
CREATE INDEX people_a117084751_spotcheck_died_idx ON public.people_a117084751 USING btree (spotcheck_died);
CREATE INDEX people_a117084751_spotcheck_id_idx ON public.people_a117084751 USING btree (spotcheck_id);
