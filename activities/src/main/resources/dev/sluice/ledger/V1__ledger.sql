-- The same statements run on SQLite and PostgreSQL. Times are milliseconds since the epoch.

-- The text of a pipeline's files, as each run saw it.
create table definitions (
  hash text not null primary key,
  pipeline text not null,
  files text not null
);

create table runs (
  id text not null primary key,
  pipeline text not null,
  window_from bigint not null,
  window_to bigint not null,
  workflow_id text not null,
  batch text not null,
  owner text,
  definition text not null,
  vars text not null,
  downloaded_files bigint not null,
  downloaded_bytes bigint not null,
  started_at bigint not null,
  finished_at bigint,
  outcome text,
  message text
);
create index runs_by_batch on runs (batch, finished_at);
create index runs_by_window on runs (pipeline, window_from);
create index runs_by_workflow on runs (workflow_id);
create index runs_by_outcome on runs (outcome);

create table tasks (
  run_id text not null,
  task text not null,
  state text not null,
  fingerprint text not null,
  row_count bigint,
  started_at bigint not null,
  finished_at bigint,
  primary key (run_id, task)
);

-- An interval with no row has not been run.
create table intervals (
  pipeline text not null,
  interval_start bigint not null,
  state text not null,
  run_id text,
  settled text not null,
  primary key (pipeline, interval_start)
);
create index intervals_by_run on intervals (run_id);

create table files (
  pipeline text not null,
  interval_start bigint not null,
  source text not null,
  name text not null,
  state text not null,
  origin text not null,
  raw_key text,
  size bigint not null,
  suspect bigint not null,
  checked_at bigint not null,
  primary key (pipeline, interval_start, source, name)
);

-- The row account from the source up to each step: the parser, then each table.
create table accounts (
  pipeline text not null,
  step text not null,
  interval_start bigint not null,
  source text not null,
  records_read bigint not null,
  published bigint not null,
  quarantined bigint not null,
  duplicates bigint not null,
  filtered bigint not null,
  ticket bigint not null,
  primary key (pipeline, step, interval_start, source)
);

create table check_results (
  run_id text not null,
  table_name text not null,
  check_name text not null,
  severity text not null,
  status text not null,
  value double precision not null,
  threshold double precision not null,
  detail text not null,
  reason text,
  checked_at bigint not null,
  primary key (run_id, table_name, check_name)
);

create table profiles (
  run_id text not null,
  table_name text not null,
  column_name text not null,
  row_count bigint not null,
  null_count bigint not null,
  primary key (run_id, table_name, column_name)
);

-- An override holds for its intervals until one of their files is replaced.
create table acceptances (
  pipeline text not null,
  interval_start bigint not null,
  check_name text not null,
  reason text not null,
  primary key (pipeline, interval_start, check_name)
);

create table listings (
  id text not null primary key,
  bytes_read bigint not null,
  last_line text not null,
  loaded_at bigint not null,
  checked_at bigint not null
);

create table listing_entries (
  listing text not null,
  name text not null,
  size bigint,
  md5 text,
  primary key (listing, name)
);

create table marks (
  name text not null primary key,
  value text not null
);

create table tickets (issued bigint not null);
insert into tickets (issued) values (0);
