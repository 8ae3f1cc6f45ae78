# A worker may start BigQuery jobs, and use its own bucket, datasets and secrets. Nothing else.

resource "google_service_account" "worker" {
  account_id = local.name
}

resource "google_project_iam_member" "jobs" {
  project = var.project
  role    = "roles/bigquery.jobUser"
  member  = google_service_account.worker.member
}

resource "google_bigquery_dataset_iam_member" "tables" {
  for_each   = merge(google_bigquery_dataset.layer, { stages = google_bigquery_dataset.stages })
  dataset_id = each.value.dataset_id
  role       = "roles/bigquery.dataEditor"
  member     = google_service_account.worker.member
}

resource "google_storage_bucket_iam_member" "objects" {
  bucket = google_storage_bucket.raw.name
  role   = "roles/storage.objectUser"
  member = google_service_account.worker.member
}

resource "random_password" "console_token" {
  length  = 32
  special = false
}

resource "google_secret_manager_secret" "setting" {
  for_each  = toset(["SLUICE_LEDGER_URL", "SLUICE_CONSOLE_TOKEN"])
  secret_id = "${local.name}-${each.key}"

  replication {
    auto {}
  }
}

resource "google_secret_manager_secret_version" "setting" {
  for_each = google_secret_manager_secret.setting
  secret   = each.value.id
  secret_data = (each.key == "SLUICE_CONSOLE_TOKEN"
    ? random_password.console_token.result
  : "postgresql://sluice:${random_password.ledger.result}@${google_sql_database_instance.ledger.private_ip_address}:5432/postgres?sslmode=require")
}

locals {
  secrets = merge(
    var.extra_secrets,
    { for name, secret in google_secret_manager_secret.setting : name => secret.secret_id },
    { TEMPORAL_API_KEY = var.temporal_api_key_secret },
  )
}

resource "google_secret_manager_secret_iam_member" "read" {
  for_each  = local.secrets
  secret_id = each.value
  role      = "roles/secretmanager.secretAccessor"
  member    = google_service_account.worker.member
}
