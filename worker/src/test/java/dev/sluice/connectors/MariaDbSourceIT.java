package dev.sluice.connectors;

import dev.sluice.testing.TestDatabase;

class MariaDbSourceIT extends DatabaseSourceContract {
  @Override
  TestDatabase newDatabase() throws Exception {
    return TestDatabase.mariaDb();
  }
}
