package dev.sluice.junit;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sluice.junit.Result.Outcome;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.time.LocalDate;
import java.util.Arrays;
import java.util.List;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;

/** The POM gives this JVM a TEMPORAL_ADDRESS on which nothing listens, and a DEVELOPERS_TOKEN. */
class SluiceExtensionIT {
  private static final LocalDate DAY = LocalDate.of(2025, 1, 15);

  @TempDir static Path project;
  private static Path used;

  @RegisterExtension final SluiceExtension sluice = SluiceExtension.of(project);

  @BeforeAll
  static void writeProject() throws IOException {
    write(project, "sluice.yaml", "pipelines: flows\nledger_url: postgresql://127.0.0.1:9/team\n");
    write(
        project,
        "flows/shop/pipeline.yaml",
        """
        interval: 1d
        start: 2025-01-01
        sources:
          sales:
            type: files
            url: data
            file: "%Y-%m-%d.csv"
            format: {type: csv, columns: {amount: string}}
        models:
          bronze.sales: {checks: {positive: {expression: amount > 0}}}
        """);
    write(
        project,
        "flows/shop/bronze/sales.sql",
        "select {{ safe_cast('amount', 'int64') }} as amount, {{ lineage() }}"
            + " from {{ source('sales') }}");
    write(
        project,
        "flows/job/pipeline.yaml",
        """
        tasks:
          save: {command: [sh, -c, 'echo $T > saved'], env: {T: "{{ env_var('DEVELOPERS_TOKEN') }}"}}
        """);
    write(project, "data/2025-01-15.csv", "amount\n5\nmany\n");
    Files.createSymbolicLink(project.resolve("data/up"), project);
    plugin("own.jar", SluiceExtensionIT.class.getName());
    plugin("library.jar", "# It has no extension.");
  }

  @AfterAll
  static void nothingIsLeftBehind() {
    assertThat(project.toFile().list())
        .containsExactlyInAnyOrder("sluice.yaml", "flows", "data", "plugins");
    assertThat(used == null || Files.notExists(used)).isTrue();
  }

  @Test
  void aRunGivesItsOutcomeAndTypedRows() throws IOException {
    used = sluice.folder();
    write(sluice.folder(), "data/2025-01-16.csv", "amount\n-1\n");

    sluice.run("shop", DAY, DAY.plusDays(1)).assertDone();
    Result blocked = sluice.run("shop", DAY.plusDays(1), DAY.plusDays(2));

    Instant start = Instant.parse("2025-01-15T00:00:00Z");
    assertThat(sluice.query("select amount, interval_start from bronze.sales order by 1"))
        .containsExactly(List.of(5L, start), Arrays.asList(null, start));
    assertThat(blocked.outcome()).isEqualTo(Outcome.BLOCKED);
    assertThatThrownBy(blocked::assertDone)
        .isInstanceOf(AssertionError.class)
        .hasMessageContainingAll("BLOCKED", "positive");
    assertThat(sluice.command("run", "gdelt").outcome()).isEqualTo(Outcome.INVALID);
  }

  @Test
  void aPipelineSeesTheTestsVariablesAndNotTheDevelopers() {
    assertThat(System.getenv()).containsKeys("DEVELOPERS_TOKEN", "TEMPORAL_ADDRESS");
    Result without = sluice.command("run", "job");
    assertThat(without.outcome()).isNotEqualTo(Outcome.DONE);
    assertThat(without.err() + without.out()).contains("DEVELOPERS_TOKEN");

    sluice.environment("DEVELOPERS_TOKEN", "of-the-test").command("run", "job").assertDone();

    assertThat(sluice.folder().resolve("saved")).hasContent("of-the-test");
  }

  @Test
  void theJarOfAPluginThatIsOnTheClassPathIsLeftOut() {
    assertThat(sluice.folder().resolve("plugins").toFile().list()).containsExactly("library.jar");
  }

  @Test
  void oneThatIsNotRegisteredSaysSo() {
    assertThatThrownBy(SluiceExtension.of(project)::folder)
        .hasMessageContaining("@RegisterExtension");
  }

  private static void plugin(String name, String services) throws IOException {
    Path jar = Files.createDirectories(project.resolve("plugins")).resolve(name);
    try (ZipOutputStream zip = new ZipOutputStream(Files.newOutputStream(jar))) {
      zip.putNextEntry(new ZipEntry("META-INF/services/dev.sluice.api.Extension"));
      zip.write(services.getBytes(UTF_8));
    }
  }

  private static void write(Path folder, String path, String text) throws IOException {
    Files.createDirectories(folder.resolve(path).getParent());
    Files.writeString(folder.resolve(path), text);
  }
}
