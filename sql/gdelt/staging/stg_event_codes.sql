with codes as (
  select * from {{ ref('lookups.gdelt_codes') }}
)

select
  events.code as event_code,
  events.label as event_label,
  roots.code as event_root_code,
  roots.label as event_root_label,
  {{ safe_cast('scores.label', type_float()) }} as goldstein_scale
from codes as events
left join codes as roots
  on roots.code_type = 'event' and roots.code = substr(events.code, 1, 2)
left join codes as scores
  on scores.code_type = 'goldstein' and scores.code = events.code
where events.code_type = 'event'
