{# The ten text columns of an actor. #}
{% set gdelt_actor_fields = [
  'code', 'name', 'country_code', 'known_group_code', 'ethnic_code', 'religion1_code',
  'religion2_code', 'type1_code', 'type2_code', 'type3_code'
] %}

{# The three places of an event. #}
{% set gdelt_places = ['actor1_geo', 'actor2_geo', 'action_geo'] %}

{# The measures of every table that sums events. #}
{% macro gdelt_measures() -%}
count(*) as num_events,
  coalesce(sum(num_mentions), 0) as num_mentions,
  coalesce(sum(num_sources), 0) as num_sources,
  coalesce(sum(num_articles), 0) as num_articles
{%- endmacro %}
