{{ config(materialized='merge', unique_key='country_code') }}

with listed as (
  select code as country_code, label as country
  from {{ ref('lookups.gdelt_codes') }}
  where code_type = 'fips_country'
),

codes as (
  select country_code from listed
  union distinct
  select country_code from {{ ref('gold.gdelt_country_daily') }}
  union distinct
  select 'Unknown'
)

select country_code, {{ or_unknown('country') }} as country
from codes
left join listed using (country_code)
