{# One part of each location that has a point. A location reads type#name#country#adm1#lat#long#id.
   A name can hold a # itself, so the parts after it are counted from the end. #}
{% macro gkg_location_list(wanted) -%}
{% set number = '-?[0-9]+(?:[.][0-9]+)?' -%}
{% set parts = ['[0-9]', '[^;]*', '[^#;]*', '[^#;]*', number, number] -%}
{% set pattern -%}
(?:^|;){% for part in parts %}{{ '(' ~ part ~ ')' if loop.index == wanted else part }}#{% endfor %}[^#;]*
{%- endset -%}
{{ regexp_groups('locations', pattern) }}
{%- endmacro %}

{# The lists and the tone, which both versions of the graph write alike. #}
{% macro gkg_names_and_tone() -%}
{{ split_list('themes', ';') }} as themes,
  {{ split_list('persons', ';') }} as persons,
  {{ split_list('organizations', ';') }} as organizations,
  {{ cast_list(gkg_location_list(1), 'int64') }} as location_types,
  {{ gkg_location_list(2) }} as location_names,
  {{ gkg_location_list(3) }} as location_country_codes,
  {{ cast_list(gkg_location_list(5), type_float()) }} as location_lats,
  {{ cast_list(gkg_location_list(6), type_float()) }} as location_longs
  {% for score in ['tone', 'positive_score', 'negative_score', 'polarity', 'activity_density', 'self_density'] %}
  , {{ safe_cast(split_part('tone', ',', loop.index), type_float()) }} as {{ score }}
  {% endfor %}
{%- endmacro %}

{% macro gkg_sources() -%}
{{ cast_list(regexp_groups('event_ids', '([0-9]{1,18})'), 'int64') }} as event_ids,
  {{ split_list('sources', ';') }} as sources,
  {{ regexp_groups("source_urls || '<UDIV>'", '(.*?)<UDIV>') }} as source_urls
{%- endmacro %}
