package dev.sluice.connectors;

import dev.sluice.testing.TestDatabase;

class PostgresExportIT extends DatabaseExportContract {
  @Override
  TestDatabase newDatabase() throws Exception {
    return TestDatabase.postgres();
  }
}
