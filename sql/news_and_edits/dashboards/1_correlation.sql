{{ config(title='Where edits follow the news', wide=true, note='Over all loaded hours. A correlation shows no cause.') }}

select country, lag_hours, correlation, correlation_all_edits, sample_size
from {{ ref('datamart.news_edit_correlation') }}
where correlation is not null and sample_size >= 24
order by correlation desc, 1, 2
limit 20
