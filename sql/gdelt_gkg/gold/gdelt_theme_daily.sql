{{ config(materialized='window', time_column='added_date', grain='day') }}

with tagged as (
  select distinct {{ lineage() }}, theme, tone
  from {{ ref('silver.gdelt_gkg') }} as articles
  cross join {{ unnest_as('articles.themes', 'theme') }}
)

select
  {{ date_of('interval_start') }} as added_date,
  theme,
  count(*) as num_articles,
  {{ exact_avg('tone') }} as avg_tone
from tagged
group by 1, 2
