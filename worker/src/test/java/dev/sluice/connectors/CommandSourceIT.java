package dev.sluice.connectors;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sluice.testing.Eventually;
import dev.sluice.testing.Launched;
import dev.sluice.workflow.Times;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class CommandSourceIT extends SourceContract {
  @Override
  String source() throws IOException {
    project.write(
        "pull.sh",
        """
        echo "signing in with $TOKEN" >&2
        [ -e "upstream/$1" ] || exit 3
        if [ -e broken ] && [ "$1" = 2025-01-02 ]; then head -c 50000 "upstream/$1"; kill -9 $$; fi
        if [ -e hung ]; then head -c 30 "upstream/$1"; echo $$ >pid; sleep 600; fi
        cat "upstream/$1"
        """);
    return "{type: command, command: [sh, pull.sh, '{{ ds }}'], env: {TOKEN: \"{{"
        + " env_var('SOURCE_SECRET') }}\"}, absent_on_exit_code: 3, lookback: 1h, "
        + JSON_FORMAT
        + "}";
  }

  @Override
  void offer(LocalDate day, List<Sale> sales) throws IOException {
    project.write("upstream/" + day, jsonLines(sales));
  }

  @Override
  void breakTransfers() throws IOException {
    project.write("broken", "");
  }

  @Override
  void mendTransfers() throws IOException {
    Files.delete(project.folder.resolve("broken"));
  }

  @Test
  void aKilledWorkerLeavesNoCommandAndNoHalfOfItsOutput() throws Exception {
    offer(day(1), List.of(new Sale(1, "a"), new Sale(2, "b"), new Sale(3, "c")));
    Path hung = project.write("hung", "");
    Path pid = project.folder.resolve("pid");
    try (Launched run =
        project.launch(List.of("run", "shop", "--from", "2025-01-01", "--to", "2025-01-02"))) {
      Eventually.holds("the command prints", () -> Files.exists(pid) && Files.size(pid) > 0);
      ProcessHandle command =
          ProcessHandle.of(Long.parseLong(Files.readString(pid).strip())).orElseThrow();
      run.kill();
      Eventually.holds("the command ends", () -> command.info().command().isEmpty());
    }
    Files.delete(hung);

    assertThat(load(false).exits(0).out()).contains("1 done, 1 absent upstream");
    assertThat(project.rows("select id from silver.sales order by id"))
        .containsExactly("1", "2", "3");
  }

  @Test
  void anIntervalWaitsForItsEndAndIsReadOnceMoreAfterItsLookBack() throws Exception {
    LocalDate today = LocalDate.now(ZoneOffset.UTC);
    LocalDate earlier = today.minusDays(5);
    Path settings = project.folder.resolve("sql/shop/pipeline.yaml");
    offer(today, List.of(new Sale(9, "so far")));
    offer(earlier, List.of(new Sale(1, "on time")));
    project
        .sluice("run", "shop", "--from", earlier.toString(), "--to", earlier.plusDays(1).toString())
        .exits(0);
    offer(earlier, List.of(new Sale(1, "on time"), new Sale(2, "committed late")));

    // This look-back ends just after the first read.
    long seconds =
        Duration.between(Times.startOf(earlier.plusDays(1), ZoneOffset.UTC), Instant.now())
                .toSeconds()
            + 1;
    Files.writeString(settings, Files.readString(settings).replace("1h", seconds + "s"));
    Thread.sleep(1000);
    String[] runToday = {
      "run", "shop", "--from", today.toString(), "--to", today.plusDays(1).toString()
    };
    assertThat(project.sluice(runToday).exits(0).out()).contains("1 waiting");
    assertThat(project.rows("select id from silver.sales order by id")).containsExactly("1", "2");

    offer(earlier, List.of(new Sale(2, "the other was deleted")));
    project.sluice(runToday).exits(0);
    assertThat(project.rows("select id from silver.sales order by id")).containsExactly("1", "2");
    project
        .sluice(
            "run",
            "shop",
            "--recheck",
            "--from",
            earlier.toString(),
            "--to",
            earlier.plusDays(1).toString())
        .exits(0);
    assertThat(project.rows("select id from silver.sales")).containsExactly("2");
  }

  @Test
  void aWholeSourceIsReadAgainForDoneIntervalsOnlyWhenThatIsAskedFor() throws Exception {
    project.write(
        "sql/list/pipeline.yaml",
        timing()
            + "sources:\n  all: {type: command, whole: true, command: [cat, all.json], "
            + JSON_FORMAT
            + "}\ntasks: {after: {command: ['true']}}");
    project.write("sql/list/gold/items.sql", "select id from {{ source('all') }}");
    List<String> held = new ArrayList<>();
    for (String command :
        List.of(
            "run list",
            "run list",
            "run list --rerun",
            "run list --recheck",
            "retry list --task download")) {
      project.write("all.json", jsonLines(List.of(new Sale(held.size(), "a"))));
      project.sluice(List.of(command.split(" ")), "--from=2025-01-01", "--to=2025-01-02").exits(0);
      held.add(project.value("select id from gold.items"));
    }

    assertThat(held).containsExactly("0", "0", "0", "3", "4");
  }

  @Test
  void aJobReadsItWholeAtEachRunAndFailsRatherThanKeepAnOldCopy() throws Exception {
    project.write(
        "sql/list/pipeline.yaml",
        "sources:\n  all: {type: command, command: [cat, all.json], " + JSON_FORMAT + "}");
    project.write("sql/list/gold/items.sql", "select id from {{ source('all') }}");
    for (long id : List.of(1L, 2L)) {
      project.write("all.json", jsonLines(List.of(new Sale(id, "a"))));
      project.sluice("run", "list").exits(0);
      assertThat(project.value("select id from gold.items")).isEqualTo(String.valueOf(id));
    }
    Files.delete(project.folder.resolve("all.json"));

    assertThat(project.sluice("run", "list").exits(1).err())
        .contains("Cannot read the source 'all'", "exit code 1", "No such file");
  }
}
