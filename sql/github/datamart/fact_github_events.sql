{{ config(materialized='window', time_column='created_at') }}

select
  event_id,
  event_type,
  coalesce(actor_id, -1) as actor_id,
  coalesce(repo_id, -1) as repo_id,
  {{ date_of('created_at') }} as event_date,
  created_at,
  ingestion_time
from {{ ref('silver.github_events') }}
