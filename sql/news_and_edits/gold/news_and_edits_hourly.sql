{{ config(materialized='window', time_column='hour_start', grain='hour') }}

{# Lower case, with one space around each word, so that " niger " is not found in " nigeria ". #}
{% macro words(text) -%}
{{ regexp_replace_all("' ' || lower(" ~ text ~ ") || ' '", '[^\\pL\\pN]+', ' ') }}
{%- endmacro %}

-- No title spells these as the FIPS list does.
with named as (
  select
    country_code,
    country,
    case country_code
      when 'BF' then 'Bahamas'
      when 'BK' then 'Bosnia and Herzegovina'
      when 'FK' then 'Falkland Islands'
      when 'IV' then 'Ivory Coast'
      when 'VM' then 'Vietnam'
      else country
    end as name
  from {{ ref('datamart.dim_countries') }}
),

countries as (
  select country_code, country, {{ words('name') }} as name_words from named
),

news as (
  select
    {{ truncate_time('interval_start', 'hour') }} as hour_start,
    {{ or_unknown('action_geo_country_code') }} as country_code,
    count(*) as num_events,
    sum(num_mentions) as num_mentions,
    {{ exact_avg('avg_tone') }} as avg_tone
  from {{ ref('silver.gdelt_events') }}
  group by 1, 2
),

changes as (
  select
    {{ truncate_time('event_at', 'hour') }} as hour_start,
    floor(extract(minute from event_at) / 5) as slot,
    event_type in ('edit', 'new') as is_edit,
    case when domain = 'en.wikipedia.org' and namespace = 0 then title end as article
  from {{ ref('silver.wikimedia_events') }}
),

-- An hour that one feed lacks is a gap, not a zero.
covered_hours as (
  select hour_start, {{ count_where('is_edit') }} as total_edits, 5 * count(distinct slot) as minutes_covered
  from changes
  where hour_start in (select hour_start from news)
  group by 1
),

articles as (
  select hour_start, {{ words('article') }} as title_words, count(*) as edits
  from changes
  where is_edit and article is not null
  group by 1, 2
),

matched as (
  select hour_start, country_code, sum(edits) as country_edits
  from articles
  cross join countries
  where country != 'Unknown' and strpos(title_words, name_words) > 0
  group by 1, 2
),

active as (
  select hour_start, country_code from news
  union distinct
  select hour_start, country_code from matched
)

select
  hour_start,
  country_code,
  {{ or_unknown('country') }} as country,
  coalesce(num_events, 0) as num_events,
  coalesce(num_mentions, 0) as num_mentions,
  avg_tone,
  total_edits,
  coalesce(country_edits, 0) as country_edits,
  minutes_covered
from active
join covered_hours using (hour_start)
left join news using (hour_start, country_code)
left join matched using (hour_start, country_code)
left join countries using (country_code)
