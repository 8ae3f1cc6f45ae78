package dev.sluice.connectors;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sluice.api.Column;
import dev.sluice.connectors.DatabaseCalls.Given;
import java.math.BigDecimal;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.Statement;
import java.time.LocalDate;
import java.util.List;
import org.duckdb.DuckDBDriver;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** DuckDB's driver stands for one in a plug-in. */
class OtherDriverTest {
  @Test
  void aDriverOfAPlugInReadsAndWrites(@TempDir Path folder) throws Exception {
    String url =
        "jdbc:duckdb:" + folder.resolve("shop.duckdb") + ";autoinstall_known_extensions=false";
    try (Connection connection = DriverManager.getConnection(url);
        Statement statement = connection.createStatement()) {
      statement.execute("create table t (id bigint primary key, day date, amount decimal(5, 2))");
    }
    DatabaseCalls calls =
        new DatabaseCalls(url).during("2025-01-15T00:00:00Z", "2025-01-16T00:00:00Z", "UTC");
    assertThatThrownBy(() -> calls.read("table", "t"))
        .hasMessageContainingAll("jdbc:duckdb.", "plugins");

    calls.drivers.add(new DuckDBDriver());
    LocalDate day = LocalDate.of(2025, 1, 15);
    calls.export(
        "t",
        new Given(
            List.of(
                Column.of("id", Column.Type.INTEGER),
                Column.of("day", Column.Type.DATE),
                Column.numeric("amount", 5, 2)),
            new Object[] {3L, day, new BigDecimal("1.25")},
            new Object[] {2L, day.plusDays(1), null},
            new Object[] {1L, day, null}));

    assertThat(calls.read("table", "t", "time_column", "day"))
        .containsExactly("1|2025-01-15|null", "3|2025-01-15|1.25");
    assertThat(calls.types()).isEqualTo("integer date numeric(5,2)");
  }
}
