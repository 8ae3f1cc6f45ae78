select
  daily.country_code,
  {{ or_unknown('countries.country') }} as country,
  sum(daily.num_events) as num_events,
  sum(daily.num_mentions) as num_mentions,
  sum(daily.num_sources) as num_sources,
  sum(daily.num_articles) as num_articles,
  round({{ exact_sum('daily.avg_tone * daily.num_events') }} / sum(daily.num_events), 2) as avg_tone
from {{ ref('gold.gdelt_country_daily') }} as daily
left join {{ ref('datamart.dim_countries') }} as countries
  on countries.country_code = daily.country_code
group by 1, 2
order by 3 desc, 1
