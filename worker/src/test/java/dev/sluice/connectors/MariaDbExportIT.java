package dev.sluice.connectors;

import dev.sluice.testing.TestDatabase;

class MariaDbExportIT extends DatabaseExportContract {
  @Override
  TestDatabase newDatabase() throws Exception {
    return TestDatabase.mariaDb();
  }
}
