name: CI

on:
  push:
  pull_request:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-24.04
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
        with: {fetch-depth: 0} # scripts/last-release builds an earlier commit.
      - uses: actions/setup-java@v4
        with:
          distribution: temurin
          cache: maven
          java-version: |
            25
            17
      - uses: actions/setup-python@v5
        with: {python-version: "3.13"}
      - uses: actions/setup-go@v5
        with: {go-version: stable, cache: false}
      - uses: actions/cache@v4
        with:
          path: ~/.cache/sluice
          key: servers-${{ hashFiles('scripts/test-servers', 'scripts/test-requirements.txt', 'scripts/last-release') }}
      - run: scripts/test

  check:
    if: github.ref == 'refs/heads/main'
    needs: test
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-java@v4
        with: {distribution: temurin, java-version: "17", cache: maven}
      - run: ./sluice check
      - run: ./sluice test
      - run: docker compose --profile monitoring config --quiet
        env: {POSTGRES_PASSWORD: unused, SLUICE_CONSOLE_TOKEN: unused}
      - uses: hashicorp/setup-terraform@v3
      - run: terraform init -backend=false && terraform validate
        working-directory: deploy/terraform
      - run: docker build --file deploy/Dockerfile --tag sluice . && docker run --rm sluice demo

  # docs/deploying.md lists the repository's variables. Without them, nothing is deployed.
  deploy:
    if: vars.GCP_PROJECT != ''
    needs: check
    runs-on: ubuntu-24.04
    environment: prod
    concurrency: deploy
    permissions:
      contents: read
      id-token: write
    env:
      STATE_BUCKET: ${{ vars.STATE_BUCKET }}
      TF_VAR_project: ${{ vars.GCP_PROJECT }}
      TF_VAR_region: ${{ vars.GCP_REGION }}
      TF_VAR_image: ${{ vars.IMAGE_REPOSITORY }}/sluice:${{ github.sha }}
      TF_VAR_temporal_address: ${{ vars.TEMPORAL_ADDRESS }}
      TF_VAR_temporal_namespace: ${{ vars.TEMPORAL_NAMESPACE }}
      TF_VAR_temporal_api_key_secret: ${{ vars.TEMPORAL_API_KEY_SECRET }}
    steps:
      - uses: actions/checkout@v4
      # The image is built first, so that the credentials file is not in its context.
      - run: docker build --file deploy/Dockerfile --tag "$TF_VAR_image" .
      - uses: google-github-actions/auth@v2
        with:
          project_id: ${{ vars.GCP_PROJECT }}
          workload_identity_provider: ${{ vars.WORKLOAD_IDENTITY_PROVIDER }}
          service_account: ${{ vars.DEPLOY_SERVICE_ACCOUNT }}
      - uses: google-github-actions/setup-gcloud@v2
      - uses: hashicorp/setup-terraform@v3
      - name: Push the image
        run: gcloud auth configure-docker --quiet "${TF_VAR_image%%/*}" && docker push "$TF_VAR_image"
      - name: Deploy
        working-directory: deploy/terraform
        run: |
          terraform init -backend-config="bucket=$STATE_BUCKET" -backend-config=prefix=sluice/prod
          terraform apply -auto-approve -input=false -var-file=prod.tfvars
      - name: Apply the schedules
        run: gcloud run jobs execute sluice-prod-schedules --region "$TF_VAR_region" --wait
