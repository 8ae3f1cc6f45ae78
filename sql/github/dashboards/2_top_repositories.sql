{{ config(title='Top repositories', chart='bar') }}

with busiest as (
  select repo_id, count(*) as num_events
  from {{ ref('datamart.fact_github_events') }} as events
  group by 1
  order by 2 desc, 1
  limit 10
)

select repo_name, num_events
from busiest
join {{ ref('datamart.dim_repo') }} as repos using (repo_id)
order by 2 desc, 1
