-- Run once, with psql, by a role that may create roles and databases.
-- The owner's password comes from the environment variable OWNER_PASSWORD.
\set ON_ERROR_STOP on
\getenv password OWNER_PASSWORD
CREATE ROLE boardcast_owner LOGIN CREATEROLE PASSWORD :'password';
-- Whoever is no superuser can only give a database to a role that they belong to.
-- The role is named, since a grant to CURRENT_USER crashes some of Supabase's images.
SELECT current_user AS admin \gset
GRANT boardcast_owner TO :"admin";
CREATE DATABASE boardcast OWNER boardcast_owner;
