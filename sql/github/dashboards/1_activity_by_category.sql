{{ config(title='Activity by category', chart='bar') }}

select category, count(*) as num_events
from {{ ref('datamart.fact_github_events') }} as events
join {{ ref('datamart.dim_event_type') }} as types using (event_type)
group by 1
order by 2 desc, 1
