{{ config(title='Event types', chart='bar', note='Events, by their CAMEO code.') }}

select event_label, sum(num_events) as events
from {{ ref('datamart.fact_events_event_code') }}
group by 1
order by 2 desc, 1
limit 10
