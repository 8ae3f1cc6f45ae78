{{ config(time_column='created_at') }}

select
  event_id,
  event_type,
  created_at,
  actor_id,
  actor_login,
  coalesce(actor_login like '%[bot]', false) as is_bot,
  repo_id,
  -- A repository that has been deleted can come as "/".
  nullif(repo_name, '/') as repo_name,
  org_id,
  org_login,
  is_public,
  action,
  payload,
  ingestion_time,
  {{ lineage() }}
from {{ ref('bronze.github_events') }}
