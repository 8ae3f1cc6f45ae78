# Settings of this project. A variable such as SLUICE_PARALLEL beats a line here.
pipelines: sql

# To move to the cloud:
# warehouse: bigquery
# gcp_project: my-project
# gcs_bucket: my-bucket
