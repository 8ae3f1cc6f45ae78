-- The deployed version that a run had, or null for a project that works from its folder.
alter table runs add column version bigint;
-- When a process that serves the run last saw it alive.
alter table runs add column attended_at bigint;
-- Set to 1 when a run is closed from outside, until a worker has raised the alert.
alter table runs add column unreported bigint not null default 0;
create index runs_unreported on runs (unreported) where unreported = 1;

-- Each start of a command. While a row is open and seen_at is fresh, no copy of the command starts.
create table attempts (
  run_id text not null,
  task text not null,
  number bigint not null,
  pipeline text not null,
  window_from bigint not null,
  window_to bigint not null,
  execution text not null,
  process text not null,
  state text not null,
  started_at bigint not null,
  seen_at bigint not null,
  message text not null,
  printed_bytes bigint not null,
  kept_bytes bigint not null,
  primary key (run_id, task, number)
);
create index attempts_by_state on attempts (state, pipeline, task);
create index attempts_by_output on attempts (seen_at) where kept_bytes > 0;

-- The latest output of a command, until the whole of it is in the object store.
create table live_output (
  run_id text not null,
  task text not null,
  number bigint not null,
  end_byte bigint not null,
  content text not null,
  primary key (run_id, task, number, end_byte)
);

create table pool_waiters (
  run_id text not null,
  task text not null,
  pool text not null,
  priority bigint not null,
  ready_at bigint not null,
  primary key (run_id, task)
);
create index pool_waiters_by_pool on pool_waiters (pool);

create table deployments (
  version bigint not null primary key,
  previous bigint,
  deployed_at bigint not null,
  author text not null,
  note text not null,
  contents text not null
);

-- Each change of the version in use. A null version returns the project to its folder.
create table activations (
  number bigint not null primary key,
  version bigint,
  activated_at bigint not null,
  author text not null
);

create table workers (
  process text not null primary key,
  files text not null,
  files_since bigint not null,
  full_disk text,
  seen_at bigint not null
);
