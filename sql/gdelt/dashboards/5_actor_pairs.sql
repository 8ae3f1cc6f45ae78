{{ config(title='Actor-type pairs', chart='bar', note='Events in which both actors have a type.') }}

select actor1_type_label || ' → ' || actor2_type_label as pair, sum(num_events) as events
from {{ ref('datamart.fact_events_actor_type') }}
where actor1_type_code != 'Unknown' and actor2_type_code != 'Unknown'
group by 1
order by 2 desc, 1
limit 10
