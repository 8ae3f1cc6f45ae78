select
  {{ truncate_time('event_at', 'minute') }} as minute_start,
  count(*) as total_events,
  count(distinct user_name) as unique_users,
  {{ count_where("event_type = 'edit'") }} as edit_events,
  {{ count_where('is_bot') }} as bot_events,
  {{ count_where('is_anonymous') }} as anonymous_events
from {{ ref('silver.wikimedia_events') }}
where domain = 'en.wikipedia.org'
group by 1
