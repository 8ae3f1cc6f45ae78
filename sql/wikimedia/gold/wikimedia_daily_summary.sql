{{ config(materialized='window', time_column='event_date', grain='day') }}

with days as (
  select
    {{ date_of('event_at') }} as event_date,
    {{ wikimedia_measures() }},
    {% for region in wikimedia_region_names + ['other'] %}
    {{ percentage("region = '" ~ region ~ "'") }} as {{ region }}_percentage,
    {% endfor %}
    coalesce(sum(length_delta), 0) as net_content_change,
    {{ count_where("event_type = 'new'") }} as new_pages
  from {{ ref('silver.wikimedia_events') }}
  group by 1
),

hours as (
  select
    cast(hour_start as date) as event_date,
    extract(hour from hour_start) as peak_hour,
    sum(total_events) as peak_hour_events
  from {{ ref('gold.wikimedia_hourly_stats') }}
  group by 1, 2
),

peaks as (
  select * from hours
  where true
  qualify row_number() over (partition by event_date order by peak_hour_events desc, peak_hour) = 1
),

risks as (
  select
    event_date,
    {{ count_where("risk_level = 'HIGH'") }} as high,
    {{ count_where("risk_level = 'MEDIUM'") }} as medium,
    {{ count_where("risk_level = 'LOW'") }} as low
  from {{ ref('gold.wikimedia_risk_scores') }}
  group by 1
)

select
  days.*,
  peaks.peak_hour,
  peaks.peak_hour_events,
  coalesce(risks.high, 0) as high_risk_users,
  coalesce(risks.medium, 0) as medium_risk_users,
  coalesce(risks.low, 0) as low_risk_users,
  round(
    -- A day on which nobody is scored has no risky user.
    40 * coalesce(risks.low / (risks.low + risks.medium + risks.high), 1)
    + 30 * (total_events - anonymous_events) / total_events
    + case when bytes_added > bytes_removed then 20 when 2 * bytes_added > bytes_removed then 10 else 0 end
    + case when 100 * large_deletions < total_events then 10 when 20 * large_deletions < total_events then 5 else 0 end,
    2
  ) as health_score
from days
left join peaks on peaks.event_date = days.event_date
left join risks on risks.event_date = days.event_date
