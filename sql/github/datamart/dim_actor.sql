{{ config(materialized='merge', unique_key='actor_id', newest_by='named_at') }}

with sightings as (
  select
    coalesce(actor_id, -1) as actor_id,
    case when actor_id is not null then actor_login end as login,
    is_bot,
    created_at
  from {{ ref('silver.github_events') }}
)

select
  actor_id,
  {{ or_unknown('login') }} as login,
  case when login is null then 'Unknown' when is_bot then 'Bot' else 'User' end as actor_type,
  -- An event with no login must not beat an older one that has it.
  case when login is not null then created_at end as named_at
from sightings
where true
qualify row_number() over (
  partition by sightings.actor_id
  order by sightings.login is null, created_at desc, sightings.login desc
) = 1
