-- Something that a person has been told about. While it is open, they are not told again.
create table incidents (
  id text not null primary key,
  pipeline text not null,
  kind text not null,
  batch text not null,
  window_from bigint not null,
  window_to bigint not null
);

-- One row for each alert and channel. It stays after sending, so the alert is not raised twice.
create table alerts (
  id text not null,
  channel text not null,
  subject text not null,
  body text not null,
  raised_at bigint not null,
  claimed_until bigint not null,
  sent_at bigint,
  primary key (id, channel)
);
create index alerts_by_sending on alerts (sent_at);
