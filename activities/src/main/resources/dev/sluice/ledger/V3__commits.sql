-- The order of writes to BigQuery tables.
create table commits (
  table_name text not null,
  version bigint not null,
  stage text not null,
  window_from bigint not null,
  window_to bigint not null,
  statement text not null,
  state text not null,
  primary key (table_name, version)
);
create index commits_by_stage on commits (stage);
create index commits_by_state on commits (state, table_name);
create index commits_by_window on commits (table_name, window_to);

create table jobs (
  id text not null primary key,
  run_id text not null,
  bytes_billed bigint not null
);
create index jobs_by_run on jobs (run_id);
