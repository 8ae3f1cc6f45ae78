package dev.sluice.connectors;

import dev.sluice.testing.TestDatabase;

class PostgresSourceIT extends DatabaseSourceContract {
  @Override
  TestDatabase newDatabase() throws Exception {
    return TestDatabase.postgres();
  }
}
