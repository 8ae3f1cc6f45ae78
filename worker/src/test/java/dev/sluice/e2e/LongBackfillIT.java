package dev.sluice.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.sluice.ledger.IntervalState;
import dev.sluice.testing.Counter;
import dev.sluice.testing.Project;
import dev.sluice.testing.Served;
import dev.sluice.testing.Temporal;
import dev.sluice.workflow.Window;
import io.temporal.client.WorkflowStub;
import io.temporal.common.WorkflowExecutionHistory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class LongBackfillIT {
  /** Enough to continue as new. {@code scripts/chaos} makes it 4,000. */
  private static final int RUNS = Integer.getInteger("backfill.runs", 420);

  @TempDir Path temp;

  /** Every day is absent upstream, so the runs are real and as short as runs can be. */
  @Test
  void manyRunsKeepEveryHistoryAndPayloadSmall() throws Exception {
    Project project = new Project(temp);
    Counter counter = Counter.in(project, "counter", "1d", "");
    Window days = Window.of(Instant.parse("2010-01-01T00:00:00Z"), Duration.ofDays(RUNS));
    try (Served served = Served.start(project)) {
      String input =
          "{'pipeline':'counter','from':'%s','to':'%s','parallel':20}"
              .formatted(days.from(), days.to());

      WorkflowStub backfill = served.temporal().start("Backfill", input);

      assertThat(Temporal.result(backfill).done()).isEqualTo(RUNS);
      assertThat(counter.status(days).count(IntervalState.ABSENT)).isEqualTo(RUNS);
      List<WorkflowExecutionHistory> histories =
          served
              .temporal()
              .histories("WorkflowType='Backfill' OR SluiceWindowStart < '2010-01-05T00:00:00Z'");
      assertThat(histories)
          .hasSizeGreaterThan(RUNS / 400)
          .allSatisfy(
              history ->
                  assertThat(history.getEvents())
                      .hasSizeLessThan(10_000)
                      .allMatch(event -> event.getSerializedSize() < 256 << 10));
      System.out.println(
          "Longest history: "
              + histories.stream()
                  .mapToInt(history -> history.getEvents().size())
                  .max()
                  .orElseThrow()
              + " events");
    }
  }

  @Test
  void aLongJobWithNoServerRunsEachDayOnceAndReportsAnEarlyFailure() throws Exception {
    Project project = new Project(temp);
    project.write(
        "sql/days/pipeline.yaml",
        """
        interval: 1d
        start: 2010-01-01
        tasks:
          note: {command: [sh, -c, 'echo $SLUICE_DS >> order; test $SLUICE_DS != 2010-01-20']}
        """);

    String progress =
        project.sluice("run", "days", "--from=2010-01-01", "--to=2010-03-01").exits(1).err();

    List<String> days =
        LocalDate.of(2010, 1, 1).datesUntil(LocalDate.of(2010, 3, 1)).map(String::valueOf).toList();
    assertThat(Files.readAllLines(project.folder.resolve("order")))
        .containsExactlyInAnyOrderElementsOf(days);
    assertThat(progress).contains("[59/59]", "Task note ended with exit code 1");
  }

  @Test
  void allOfGdeltIsPlannedWithoutARun() {
    JsonNode plan =
        new Project(temp).sluice("run", "gdelt", "--all", "--dry-run", "--json").exits(0).json();

    assertThat(plan.get("intervals").asLong()).isGreaterThan(400_000);
    assertThat(plan.get("runs").size()).isGreaterThan(4000);
  }
}
