-- A slot belongs to a run, not to a worker, so it is kept through a crash and freed with its run.
create table pool_slots (
  pool text not null,
  slot bigint not null,
  run_id text not null,
  task text not null,
  primary key (pool, slot),
  unique (run_id, task)
);

-- Set to 1 when the raw retention has removed the file's bytes.
alter table files add column removed bigint not null default 0;

create index runs_by_definition on runs (pipeline, definition);
create index runs_by_start on runs (pipeline, started_at);
