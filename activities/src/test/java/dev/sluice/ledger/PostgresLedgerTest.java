package dev.sluice.ledger;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sluice.support.Hashes;
import io.zonky.test.db.postgres.embedded.EmbeddedPostgres;
import java.io.IOException;
import java.sql.SQLException;
import java.sql.Statement;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class PostgresLedgerTest extends LedgerContract {
  private static EmbeddedPostgres postgres;
  private String database;

  @BeforeAll
  static void startPostgres() throws IOException {
    postgres = EmbeddedPostgres.builder().setServerConfig("listen_addresses", "127.0.0.1").start();
  }

  @AfterAll
  static void stopPostgres() throws IOException {
    postgres.close();
  }

  @Override
  Ledger open() throws SQLException {
    if (database == null) {
      database = "test_" + Hashes.randomId();
      try (var connection = postgres.getPostgresDatabase().getConnection();
          Statement statement = connection.createStatement()) {
        statement.execute("create database " + database);
      }
    }
    return open(database);
  }

  private static Ledger open(String name) {
    return Ledger.postgres(
        PostgresAddress.parse(
            "postgresql://postgres:hunter2@127.0.0.1:" + postgres.getPort() + "/" + name));
  }

  @Test
  void anErrorNamesTheDatabaseButNotThePassword() {
    assertThatThrownBy(() -> open("missing"))
        .hasMessageContaining("\"missing\" does not exist")
        .hasMessageNotContaining("hunter2");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "postgres://me:p%40ss+1@db:5/x?sslmode=require",
        "postgresql://me:p@ss+1@db:5/x?sslmode=require",
        "jdbc:postgresql://db:5/x?user=me&password=p%40ss%2B1&sslmode=require"
      })
  void readsEachFormOfAddress(String url) {
    PostgresAddress address = PostgresAddress.parse(url);

    assertThat(address.jdbcUrl()).isEqualTo("jdbc:postgresql://db:5/x");
    assertThat(address.properties())
        .containsEntry("user", "me")
        .containsEntry("password", "p@ss+1")
        .containsEntry("sslmode", "require");
  }
}
