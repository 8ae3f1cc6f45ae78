terraform {
  required_version = ">= 1.9"

  required_providers {
    google = { source = "hashicorp/google", version = "~> 6.40" }
    random = { source = "hashicorp/random", version = "~> 3.7" }
  }

  # The state holds the ledger's password. Give a private bucket to `terraform init`.
  backend "gcs" {}
}

provider "google" {
  project = var.project
  region  = var.region
}

locals {
  name   = "sluice-${var.environment}"
  prefix = "${var.environment}_"
}
