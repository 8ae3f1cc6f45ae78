-- The columns of a source that declares none, as the header of a file of rows has them.
create table source_columns (
  pipeline text not null,
  source text not null,
  header text not null,
  primary key (pipeline, source)
);

-- The interval that each file of a drop source first arrived in, the version that raw has, and the most bytes that any version had.
create table dropped_files (
  pipeline text not null,
  source text not null,
  name text not null,
  interval_start bigint not null,
  version text not null,
  most_bytes bigint not null default 0,
  primary key (pipeline, source, name)
);

-- What each export task has written, by span of its table. The version is empty during a write.
create table exports (
  pipeline text not null,
  task text not null,
  span_from bigint not null,
  span_to bigint not null,
  version text not null,
  primary key (pipeline, task, span_from, span_to)
);
