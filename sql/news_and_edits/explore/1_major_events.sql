{{ config(title='Major events', chart='timeline', wide=true, note='The 50 most mentioned, by when GDELT added them. Point at one, or open the rows.') }}

select added_at, num_mentions as mentions, event_label, actor1_name, actor2_name, action_geo_full_name as place, source_url
from {{ ref('silver.gdelt_events') }} as events
left join {{ ref('datamart.dim_event_codes') }} as codes using (event_code)
where action_geo_country_code = {{ choice }}
order by num_mentions desc, event_id
limit 50
