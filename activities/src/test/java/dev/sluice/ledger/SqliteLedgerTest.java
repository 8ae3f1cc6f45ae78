package dev.sluice.ledger;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sluice.support.Disk;
import java.nio.file.Path;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.Statement;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SqliteLedgerTest extends LedgerContract {
  @TempDir Path temp;

  @Override
  Ledger open() {
    return Ledger.sqlite(temp.resolve("a ledger?.db"));
  }

  @Test
  void theLatestVersionIsTheNewestMigration() {
    assertThat(Disk.list(Path.of("src/main/resources/dev/sluice/ledger")))
        .hasSize(Migrations.LATEST);
  }

  @Test
  void refusesALedgerOfALaterRelease() throws SQLException {
    try (var connection =
            DriverManager.getConnection("jdbc:sqlite:" + temp.resolve("a ledger?.db").toUri());
        Statement statement = connection.createStatement()) {
      statement.execute("update flyway_schema_history set version = '999'");
    }

    assertThatThrownBy(this::open).hasMessageContaining("Upgrade Sluice");
  }
}
