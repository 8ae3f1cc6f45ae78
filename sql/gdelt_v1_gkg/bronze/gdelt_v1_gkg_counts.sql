select * from {{ source('counts') }}
