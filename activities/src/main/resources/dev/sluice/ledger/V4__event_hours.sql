-- For a table that is partitioned by event time: the hours that each interval's records fall in.
create table event_hours (
  table_name text not null,
  interval_start bigint not null,
  hour_start bigint not null,
  primary key (table_name, interval_start, hour_start)
);
