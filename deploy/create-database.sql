-- Run once, with psql, by a role that may create roles and databases.
-- The owner's password comes from the environment variable OWNER_PASSWORD.
\set ON_ERROR_STOP on
\getenv password OWNER_PASSWORD
CREATE ROLE boardcast_owner LOGIN CREATEROLE PASSWORD :'password';
-- Whoever is no superuser can only give a database to a role that they belong to.
GRANT boardcast_owner TO CURRENT_USER;
CREATE DATABASE boardcast OWNER boardcast_owner;
