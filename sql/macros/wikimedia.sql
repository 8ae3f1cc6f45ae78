{# The Wikipedias that are kept by default, by region. Any other domain is in "other". #}
{% set wikimedia_regions = {
  'asia_pacific': ['zh', 'ja', 'ko', 'vi', 'id', 'th'],
  'europe': ['de', 'fr', 'it', 'es', 'pl', 'nl', 'ru'],
  'americas': ['en', 'pt'],
  'middle_east': ['ar', 'fa', 'he']
} %}
{% set wikimedia_region_names = ['asia_pacific', 'europe', 'americas', 'middle_east'] %}

{% macro wikimedia_region(domain) -%}
case
  {% for region in wikimedia_region_names %}
    when {{ domain }} in ('{{ wikimedia_regions[region] | join(".wikipedia.org', '") }}.wikipedia.org')
      then '{{ region }}'
  {% endfor %}
    else 'other'
  end
{%- endmacro %}

{# Whether a domain is among those that the variable `domains` asks for. #}
{% macro wikimedia_is_wanted(domain) -%}
{% if var('domains') == 'all' -%}
{{ domain }} != 'canary'
{%- elif var('domains') == 'default' -%}
({{ domain }} is null or {{ wikimedia_region(domain) }} != 'other')
{%- else -%}
{{ domain }} in ({{ var('domains') | lower | replace(' ', '') | split(',') | join(', ') }})
{%- endif %}
{%- endmacro %}

{# The measures of every table that sums changes. #}
{% macro wikimedia_measures() -%}
count(*) as total_events,
  count(distinct user_name) as unique_users,
  count(distinct domain || ':' || title) as unique_pages,
  coalesce(sum(case when length_delta > 0 then length_delta end), 0) as bytes_added,
  coalesce(sum(case when length_delta < 0 then -length_delta end), 0) as bytes_removed,
  round(sum(abs(length_delta)) / nullif(count(length_delta), 0), 2) as avg_edit_size,
  {{ count_where('is_bot') }} as bot_events,
  {{ count_where('not is_bot') }} as human_events,
  {{ count_where('is_anonymous') }} as anonymous_events,
  {{ percentage('is_bot') }} as bot_percentage,
  {{ percentage('is_anonymous') }} as anonymous_percentage,
  {% for type in ['edit', 'new', 'log', 'categorize'] %}
  {{ count_where("event_type = '" ~ type ~ "'") }} as {{ type }}_events,
  {% endfor %}
  {{ count_where("event_type not in ('edit', 'new', 'log', 'categorize')") }} as other_events,
  {{ count_where('is_large_deletion') }} as large_deletions,
  {{ count_where('is_large_addition') }} as large_additions
{%- endmacro %}
