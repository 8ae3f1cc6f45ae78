select * from {{ source('mentions') }}
union all
select * from {{ source('translated_mentions') }}
