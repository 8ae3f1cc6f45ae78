{{ config(title='Edits to its articles, by hour', chart='line', wide=true, note='Articles of English Wikipedia with the name of the country in their title.') }}

select hour_start, sum(case when country_code = {{ choice }} then country_edits else 0 end) as edits
from {{ ref('gold.news_and_edits_hourly') }}
group by 1
order by 1
