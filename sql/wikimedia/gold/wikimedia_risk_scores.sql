{{ config(materialized='window', time_column='event_date', grain='day') }}

with users as (
  select
    {{ date_of('event_at') }} as event_date,
    user_name,
    count(*) as total_events,
    count(*) / 24 as rate,
    {{ count_where('is_large_deletion') }} as large_deletions,
    count(distinct domain) as domains,
    2 * {{ count_where('is_anonymous') }} > count(*) as is_mostly_anonymous
  from {{ ref('silver.wikimedia_events') }}
  where not is_bot and user_name is not null
  group by 1, 2
  having count(*) >= 5
),

points as (
  select
    *,
    case when rate > 50 then 40 when rate > 25 then 25 when rate > 10 then 10 else 0 end as pace_points,
    case when large_deletions > 3 then 30 when large_deletions > 1 then 15 else 0 end as deletion_points,
    case when is_mostly_anonymous then 20 else 0 end as anonymity_points,
    case when domains > 5 and rate > 20 then 10 else 0 end as spread_points
  from users
),

scored as (
  select *, pace_points + deletion_points + anonymity_points + spread_points as risk_score
  from points
)

select
  event_date,
  user_name,
  total_events,
  round(rate, 4) as edits_per_hour,
  large_deletions,
  domains,
  is_mostly_anonymous,
  risk_score,
  case when risk_score >= 70 then 'HIGH' when risk_score >= 40 then 'MEDIUM' else 'LOW' end as risk_level,
  concat(
    '{"events":', cast(total_events as string),
    {% for fact in ['large_deletions', 'domains', 'pace_points', 'deletion_points', 'anonymity_points', 'spread_points'] %}
    ',"{{ fact }}":', cast({{ fact }} as string),
    {% endfor %}
    '}'
  ) as evidence,
  rate > 50 and large_deletions > 3 as is_alert
from scored
