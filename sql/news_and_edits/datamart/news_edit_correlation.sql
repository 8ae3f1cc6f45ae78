{# Pearson's r from sums of whole numbers, so that it does not depend on the order of the rows. #}
{% macro spread(x, y) -%}
(cast(count(*) as {{ type_float() }}) * sum({{ x }} * {{ y }}) - cast(sum({{ x }}) as {{ type_float() }}) * sum({{ y }}))
{%- endmacro %}
{% macro pearson(x, y) -%}
round({{ spread(x, y) }} / nullif(sqrt(greatest(0, {{ spread(x, x) }} * {{ spread(y, y) }})), 0), 4)
{%- endmacro %}

with hourly as (
  select * from {{ ref('gold.news_and_edits_hourly') }}
),

-- An hour in which collection began or ended has all of its news and few of its edits.
hours as (
  select distinct hour_start, total_edits
  from hourly
  where 4 * minutes_covered >= 3 * (select max(minutes_covered) from hourly)
),

countries as (
  select country_code, max(country) as country
  from hourly
  where country_code != 'Unknown'
  group by 1
),

-- In a covered hour, a country with no row had no events and no edits.
series as (
  select
    country_code,
    countries.country,
    hour_start,
    hours.total_edits,
    coalesce(num_events, 0) as num_events,
    coalesce(country_edits, 0) as country_edits
  from hours
  cross join countries
  left join hourly using (hour_start, country_code)
),

shifted as (
  select country_code, country, lag_hours, num_events, {{ add_hours('hour_start', 'lag_hours') }} as later_hour
  from series
  cross join {{ unnest_as('[0, 1, 2, 3, 4, 5, 6]', 'lag_hours') }}
)

select
  news.country_code,
  news.country,
  news.lag_hours,
  {{ pearson('news.num_events', 'edits.country_edits') }} as correlation,
  {{ pearson('news.num_events', 'edits.total_edits') }} as correlation_all_edits,
  count(*) as sample_size
from shifted as news
join series as edits
  on edits.country_code = news.country_code and edits.hour_start = news.later_hour
group by 1, 2, 3
