select * from {{ source('graph') }}
