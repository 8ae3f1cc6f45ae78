-- The variables that an interval was loaded with. Null until it has something to build.
alter table intervals add column vars text;

update intervals
set vars = (select runs.vars from runs where runs.id = intervals.run_id)
where state = 'done'
  or exists (
    select 1 from files
    where files.pipeline = intervals.pipeline
      and files.interval_start = intervals.interval_start
      and files.state = 'stored');

-- What a run was to rebuild beyond its window, as JSON, so that a retry does the same.
alter table runs add column rebuild text;

-- 1 for a run of stale slices, which the next such command resumes if it was stopped.
alter table runs add column stale bigint not null default 0;

-- Each pipeline as it was last run. While surveyed is 0, its tables have no slices on record.
create table pipelines (
  pipeline text not null primary key,
  definition text not null,
  vars text not null,
  file_replaced_at bigint not null,
  surveyed bigint not null
);

insert into pipelines (pipeline, definition, vars, file_replaced_at, surveyed)
select pipeline, definition, vars, 0, 0
from (
  select pipeline, definition, vars,
    row_number() over (partition by pipeline order by started_at desc, id) as place
  from runs) latest
where place = 1;

-- Each table and view that a pipeline has published. The numbers are tickets.
create table models (
  table_name text not null primary key,
  pipeline text not null,
  layout text not null,
  begun bigint not null,
  begun_build bigint not null,
  completed bigint not null,
  swapped bigint not null,
  swap_run text not null
);

-- What each slice of a table was built from.
create table slices (
  table_name text not null,
  span_from bigint not null,
  span_to bigint not null,
  state text not null,
  definition text not null,
  vars text not null,
  fingerprint text not null,
  inputs text not null,
  whole_inputs text not null,
  build bigint not null,
  ticket bigint not null,
  run_id text not null,
  built_at bigint not null,
  primary key (table_name, span_from)
);

create index slices_by_run on slices (run_id, table_name);

-- The version of each span of a table's time column. Children record these.
create table parts (
  table_name text not null,
  span_from bigint not null,
  span_to bigint not null,
  origin bigint not null,
  version bigint not null,
  live bigint not null,
  finished bigint not null,
  ticket bigint not null,
  run_id text not null,
  primary key (table_name, span_from, origin)
);

create index parts_by_origin on parts (table_name, origin);
create index parts_by_run on parts (run_id, table_name);

-- The hours or days of a table that each of its slices bears on.
alter table event_hours rename to landings;
alter table landings rename column interval_start to span_from;
alter table landings rename column hour_start to landed_at;

-- What the rows that await a gate were made from, as JSON.
create table builds (
  ticket bigint not null primary key,
  run_id text not null,
  plan text not null
);

delete from marks where name like 'maker/%' or name like 'built/%';
