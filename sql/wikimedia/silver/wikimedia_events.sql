{{ config(materialized='window', time_column='event_at') }}

{% set ipv4 = '[0-9]{1,3}([.][0-9]{1,3}){3}' %}
{% set ipv6 = '[0-9A-Fa-f]{0,4}(:[0-9A-Fa-f]{0,4}){2,7}' %}
{% set temporary = '~[0-9]{4}-[0-9-]+' %}
with changes as (
  -- A new page has no old length.
  select *, length_new - coalesce(length_old, 0) as length_delta
  from {{ ref('bronze.wikimedia_events') }}
)

select
  event_id,
  event_at,
  event_type,
  change_id,
  domain,
  wiki,
  {{ wikimedia_region('domain') }} as region,
  case
    when domain not like '%.wikimedia.org' and domain not like 'www.%'
      then {{ regexp_group('domain', '^([^.]+)[.][^.]+[.]') }}
  end as language,
  namespace,
  title,
  user_name,
  comment_text,
  log_type,
  length_old,
  length_new,
  length_delta,

  coalesce(bot, false) as is_bot,
  coalesce(minor, false) as is_minor,
  coalesce(
    {{ regexp_contains('user_name', '^(' ~ ipv4 ~ '|' ~ ipv6 ~ '|' ~ temporary ~ ')$') }},
    false
  ) as is_anonymous,
  coalesce(length_delta < -5000, false) as is_large_deletion,
  coalesce(length_delta > 50000, false) as is_large_addition,
  {{ lineage() }}
from changes
