environment          = "prod"
scheduled_pipelines  = ["gdelt", "wikimedia", "news_and_edits"]
workers              = 3
ledger_tier          = "db-custom-2-7680"
ledger_is_regional   = true
maximum_bytes_billed = "500GB"
