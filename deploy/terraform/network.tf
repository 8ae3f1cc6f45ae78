# The ledger has no public address. Workers reach it through this network.

resource "google_compute_network" "private" {
  name                    = local.name
  auto_create_subnetworks = false
}

resource "google_compute_subnetwork" "workers" {
  name          = local.name
  network       = google_compute_network.private.id
  ip_cidr_range = "10.10.0.0/24"
}

resource "google_compute_global_address" "ledger" {
  name          = "${local.name}-ledger"
  network       = google_compute_network.private.id
  purpose       = "VPC_PEERING"
  address_type  = "INTERNAL"
  prefix_length = 20
}

resource "google_service_networking_connection" "ledger" {
  network                 = google_compute_network.private.id
  service                 = "servicenetworking.googleapis.com"
  reserved_peering_ranges = [google_compute_global_address.ledger.name]
}
