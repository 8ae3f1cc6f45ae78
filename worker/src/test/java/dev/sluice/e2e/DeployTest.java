package dev.sluice.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sluice.app.Home;
import dev.sluice.testing.Counter;
import dev.sluice.testing.Feed;
import dev.sluice.testing.Jobs;
import dev.sluice.testing.Project;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What a version holds, and what keeps a project from being deployed. */
class DeployTest {
  private Project project;

  @BeforeEach
  void writeProject(@TempDir Path temp) {
    project = new Project(temp);
    project.sluice("init", ".").exits(0);
  }

  @Test
  void secretsDataAndIgnoredFilesAreLeftOut() throws IOException {
    for (String file :
        List.of(
            ".env",
            "prod.env",
            "key.json",
            "logs/a/b.txt",
            "venv/pyvenv.cfg",
            "lib/a b é.py",
            "lib/a.tmp",
            "lib/b.tmp",
            ".config/tool")) {
      project.write(file, "text");
    }
    project.write(".gitignore", "# Secrets\r\nkey.json\r\n**/*.tmp\r\n");
    project.write(".sluiceignore", "/logs/\n!lib/b.tmp\n!.config\n");

    project.sluice("deploy").exits(0);

    try (Home home = project.home()) {
      assertThat(home.ledger().deployments().current().orElseThrow().contents().files().keySet())
          .filteredOn(path -> !path.startsWith("sql/") && !path.endsWith("schema.json"))
          .containsExactly(".config/tool", "lib/a b é.py", "lib/b.tmp");
    }
  }

  @Test
  void aMistakeAFailingTestOrAMissingScriptDeploysNothing() throws IOException {
    Jobs jobs = Jobs.in(project, "jobs", "retrys: 2");
    assertThat(project.sluice("deploy").exits(2).err())
        .contains("Nothing was deployed", "jobs/pipeline.yaml:3");

    project.write(".venv/bin/python", "");
    jobs.write("tasks: {a: {command: [.venv/bin/python]}}");
    assertThat(project.sluice("deploy").exits(2).err())
        .contains("needs .venv/bin/python, which is not deployed");

    jobs.write("tasks: {a: {command: ['true']}}");
    Path gold = project.folder.resolve("sql/orders/gold/daily_revenue.sql");
    Files.writeString(gold, Files.readString(gold).replace("count(*)", "count(*) + 1"));
    assertThat(project.sluice("deploy").exits(1).err())
        .contains("FAILED", "Nothing was deployed: 1 test failed");

    assertThat(project.sluice("deploy", "--list", "--json").exits(0).json()).isEmpty();
  }

  @Test
  void aProjectPastTheLimitIsRefusedWithWhatTakesTheRoom() throws IOException {
    try (RandomAccessFile large =
        new RandomAccessFile(project.write("dumps/all.sql", "").toFile(), "rw")) {
      large.setLength(5_000_000_000L);
    }

    assertThat(project.sluice("deploy").exits(2).err())
        .contains("100 MB", "in dumps", ".sluiceignore");
  }

  @Test
  void aDeployedCommandSeesTheFolderThatItsSourceReads() throws IOException {
    Counter counter =
        Counter.in(
            project,
            "counter",
            "1d",
            "tasks: {next: {command: [sh, -c, 'echo 5 > data/counter/202501160000.tsv']}}");
    counter.put(Feed.DAY, "1\n");
    project.sluice("deploy").exits(0);

    project
        .sluice("run", "counter", "--from", "2025-01-15", "--to", "2025-01-17", "--parallel", "1")
        .exits(0);

    assertThat(counter.total()).isEqualTo("6");
  }

  @Test
  void foldersThatAreEmptyOrNotThereYetCanBeWrittenTo(@TempDir Path empty) throws IOException {
    Counter counter =
        Counter.in(
            project,
            "counter",
            "1d",
            "tasks: {next: {command: [sh, -ec, 'touch out/x; mkdir -p data/counter; echo 5 >"
                + " data/counter/202501160000.tsv']}}");
    Files.delete(counter.data());
    Files.createDirectory(project.folder.resolve("out"));
    project.sluice("deploy").exits(0);
    Project worker = project.elsewhere(empty);
    worker.write("data/counter/202501150000.tsv", "1\n");

    worker
        .sluice("run", "counter", "--from", "2025-01-15", "--to", "2025-01-17", "--parallel", "1")
        .exits(0);

    assertThat(counter.total()).isEqualTo("6");
  }
}
