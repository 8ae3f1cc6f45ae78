package dev.sluice.connectors;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sluice.testing.Project;
import dev.sluice.testing.TestDatabase;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ReadmeIT {
  @Test
  void thePipelineOfTheFirstScreenLoadsAndBlocks(@TempDir Path folder) throws Exception {
    Project project = new Project(folder);
    for (MatchResult file :
        Pattern.compile("(?ms)^(?:#|--) (sql/\\S+)\n(.*?)(?=^```|^-- )")
            .matcher(Files.readString(Project.ROOT.resolve("README.md")))
            .results()
            .toList()) {
      project.write(file.group(1), file.group(2));
    }
    try (TestDatabase database = TestDatabase.postgres()) {
      project.environment.put("SHOP_DB", database.url());
      database.execute(
          "create table orders (id bigint, ordered_at timestamptz, amount numeric(12, 2))");
      database.execute(
          "insert into orders values (1, '2025-01-01 10:00Z', 1.25), (2, '2025-01-01 23:59Z', 2),"
              + " (3, '2025-01-02 00:00Z', -1)");

      project.sluice("check").exits(0);
      project.sluice("run", "shop", "--from", "2025-01-01", "--to", "2025-01-03").exits(3);
    }

    assertThat(project.rows("select day, cast(revenue as double) from datamart.revenue"))
        .containsExactly("2025-01-01|3.25");
  }
}
