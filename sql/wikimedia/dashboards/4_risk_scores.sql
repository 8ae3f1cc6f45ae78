{{ config(title='Highest risk scores', wide=true, note='A score is a reason to look, and no proof of abuse.') }}

select event_date, user_name, risk_score, risk_level, total_events, large_deletions, domains
from {{ ref('gold.wikimedia_risk_scores') }}
order by risk_score desc, event_date desc, user_name
limit 10
