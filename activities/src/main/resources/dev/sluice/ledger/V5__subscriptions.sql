-- Which pipelines have run on another's tables, and with which files and variables they last did.
create table subscriptions (
  upstream text not null,
  pipeline text not null,
  definition text not null,
  vars text not null,
  primary key (upstream, pipeline)
);
create index intervals_by_state on intervals (pipeline, state, interval_start);
create index event_hours_by_hour on event_hours (table_name, hour_start);
