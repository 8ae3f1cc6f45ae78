select * from {{ source('graph') }}
union all
select * from {{ source('translated_graph') }}
