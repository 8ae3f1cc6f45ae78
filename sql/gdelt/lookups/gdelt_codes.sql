{{ config(materialized='table') }}

with listed as (
  select
    case raw_file
      when 'CAMEO.country.txt' then 'actor_country'
      when 'CAMEO.ethnic.txt' then 'ethnic'
      when 'CAMEO.eventcodes.txt' then 'event'
      when 'CAMEO.goldsteinscale.txt' then 'goldstein'
      when 'CAMEO.knowngroup.txt' then 'known_group'
      when 'CAMEO.religion.txt' then 'religion'
      when 'CAMEO.type.txt' then 'actor_type'
    end as code_type,
    code,
    label,
    raw_line
  from {{ source('cameo_codes') }}
  union all
  select 'fips_country', code, label, raw_line
  from {{ source('fips_countries') }}
),

-- One line holds two codes: "1056  Demand de-escalation of…106:[-5.0] Demand withdrawal".
split as (
  select
    *,
    {{ regexp_group('label', '^(.*?)[0-9]+:[[][-0-9.]+[]]') }} as own_label,
    {{ regexp_group('label', '([0-9]+):[[][-0-9.]+[]]') }} as glued_code,
    {{ regexp_group('label', '[0-9]:[[]([-0-9.]+)[]]') }} as glued_goldstein,
    {{ regexp_group('label', '[0-9]:[[][-0-9.]+[]](.*)') }} as glued_label
  from listed
),

repaired as (
  select code_type, code, coalesce(own_label, label) as label, raw_line, false as is_glued
  from split
  union all
  select code_type, glued_code, glued_label, raw_line, true
  from split
  where glued_code is not null
  union all
  select 'goldstein', glued_code, glued_goldstein, raw_line, true
  from split
  where glued_code is not null
)

-- The FIPS list calls both Guinea and Equatorial Guinea by the latter's name.
-- Some codes are listed twice. The first line wins, so that no join multiplies a row.
select
  code_type,
  {{ clean('code') }} as code,
  case when code_type = 'fips_country' and trim(code) = 'GV' then 'Guinea' else {{ clean('label') }} end as label
from repaired
where {{ clean('code') }} is not null and {{ clean('label') }} is not null
qualify row_number() over (partition by code_type, trim(code) order by is_glued, raw_line) = 1
