{{ config(title='Daily summary', wide=true) }}

select
  event_date, total_events, unique_users, bot_percentage, anonymous_percentage, bytes_added, bytes_removed,
  peak_hour, high_risk_users, health_score
from {{ ref('gold.wikimedia_daily_summary') }}
order by 1 desc
limit 31
