{{ config(materialized='merge', unique_key='repo_id', newest_by='named_at') }}

with sightings as (
  select
    coalesce(repo_id, -1) as repo_id,
    case when repo_id is not null then repo_name end as name,
    created_at
  from {{ ref('silver.github_events') }}
)

select
  repo_id,
  {{ or_unknown('name') }} as repo_name,
  {{ or_unknown("'https://github.com/' || name") }} as repo_url,
  {{ or_unknown(regexp_group('name', '^([^/]*)/')) }} as owner,
  -- An event with no name must not beat an older one that has it.
  case when name is not null then created_at end as named_at
from sightings
where true
qualify row_number() over (partition by repo_id order by name is null, created_at desc, name desc) = 1
