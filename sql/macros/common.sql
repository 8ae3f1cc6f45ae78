{# The columns that lead from a record back to its line in raw. #}
{% macro lineage() -%}
source_name, interval_start, raw_file, raw_line
{%- endmacro %}

{# Text without its padding, and NULL if nothing else is there. #}
{% macro clean(text) -%}
nullif(trim({{ text }}), '')
{%- endmacro %}

{% macro or_unknown(text) -%}
coalesce({{ text }}, 'Unknown')
{%- endmacro %}

{% macro count_where(condition) -%}
count(case when {{ condition }} then 1 end)
{%- endmacro %}

{# The share of a group's rows that meet a condition, from 0 to 100. #}
{% macro percentage(condition) -%}
round(100 * {{ count_where(condition) }} / count(*), 2)
{%- endmacro %}

{# A sum of floats depends on the order of the rows. This one, to six decimals, does not. #}
{% macro exact_sum(value) -%}
sum({{ safe_cast('round(' ~ value ~ ' * 1000000)', 'int64') }}) / 1000000
{%- endmacro %}

{% macro exact_avg(value) -%}
round({{ exact_sum(value) }} / nullif(count({{ value }}), 0), 4)
{%- endmacro %}

{# The items of a text that has the separator between them, without the empty ones. #}
{% macro split_list(text, separator) -%}
{{ regexp_groups(text, '([^' ~ separator ~ ']+)') }}
{%- endmacro %}
