{{ config(title='English Wikipedia by minute', chart='line', wide=true, note='The latest six hours of minutes with a change.') }}

with latest as (
  select minute_start, total_events as changes, edit_events as edits
  from {{ ref('datamart.enwiki_events_by_minute') }}
  where minute_start >= {{ data_interval_start }} and minute_start < {{ data_interval_end }}
  order by 1 desc
  limit 360
)

select * from latest order by 1
