-- Set to 1 for a task that writes a source's file, which a new file does not undo.
alter table tasks add column writes_source bigint not null default 0;

-- JSON. The name of an item of a mapped task is as in fetch[3].
create table outputs (
  run_id text not null,
  task text not null,
  value text not null,
  primary key (run_id, task)
);

-- What each item of a mapped task is, as JSON.
create table items (
  run_id text not null,
  task text not null,
  position bigint not null,
  value text not null,
  primary key (run_id, task, position)
);

-- A person's mark of a task, or answer to an approval.
create table decisions (
  run_id text not null,
  task text not null,
  state text not null,
  reason text not null,
  author text not null,
  decided_at bigint not null,
  primary key (run_id, task)
);
