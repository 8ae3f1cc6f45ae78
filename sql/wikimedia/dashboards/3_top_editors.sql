{{ config(title='Top editors', chart='bar', note='Without bots, and without days of fewer than five changes.') }}

select user_name, sum(total_events) as changes
from {{ ref('gold.wikimedia_risk_scores') }}
group by 1
order by 2 desc, 1
limit 10
