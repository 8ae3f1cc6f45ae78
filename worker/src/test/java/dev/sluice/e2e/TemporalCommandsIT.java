package dev.sluice.e2e;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.common.util.concurrent.Uninterruptibles;
import dev.sluice.ledger.IntervalState;
import dev.sluice.testing.Counter;
import dev.sluice.testing.Eventually;
import dev.sluice.testing.FeedServer;
import dev.sluice.testing.Launched;
import dev.sluice.testing.Manual;
import dev.sluice.testing.Project;
import dev.sluice.testing.Served;
import dev.sluice.testing.Temporal;
import dev.sluice.workflow.Progress;
import dev.sluice.workflow.Times;
import dev.sluice.workflow.Window;
import io.temporal.failure.CanceledFailure;
import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CountDownLatch;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Types each {@code temporal} command of the documentation into a shell, in the order of the pages.
 * Every one must succeed, and those in {@link #effects} must also do what the page says.
 */
class TemporalCommandsIT {
  private static final Window JANUARY = Window.of(Times.parse("2025-01-01"), Duration.ofDays(31));
  private static final Window TICKED = Window.of(Times.parse("2025-01-15"), Duration.ofHours(6));

  /** Holds every download, so that the backfill is still going when it is steered. */
  private final CountDownLatch released = new CountDownLatch(1);

  private Counter gdelt;
  private Temporal temporal;

  private interface Effect {
    void check(String printed) throws Exception;
  }

  @Test
  void eachCommandWorksWordForWord(@TempDir Path temp) throws Exception {
    Project project = new Project(temp);
    // This hides the built-in pipeline, which would download from GDELT.
    gdelt = Counter.in(project, "gdelt", "15m", "schedule: {catchup: false}");
    gdelt.fill(Window.of(TICKED.from(), Duration.ofDays(1)));
    gdelt.fill(Window.of(Instant.now().minus(Duration.ofHours(1)), Duration.ofHours(2)));
    try (FeedServer feed = new FeedServer(gdelt.data());
        Served served = Served.start(project)) {
      temporal = served.temporal();
      feed.fault =
          request -> {
            Uninterruptibles.awaitUninterruptibly(released);
            return null;
          };
      Path yaml = temp.resolve("sql/gdelt/pipeline.yaml");
      Files.writeString(yaml, Files.readString(yaml).replace("data/gdelt", "'" + feed.url() + "'"));
      project.sluice("schedule", "apply", "gdelt").exits(0);
      project.sluice("schedule", "pause", "gdelt").exits(0);

      Map<String, Effect> unseen = new HashMap<>(effects());
      try {
        for (String command : Manual.temporalCommands()) {
          String printed = type(command, temp, served.note().address());
          for (String words : List.copyOf(unseen.keySet())) {
            if (command.contains(words)) {
              unseen.remove(words).check(printed);
            }
          }
        }
      } finally {
        released.countDown();
      }
      assertThat(unseen.keySet()).as("effects of commands that no page has").isEmpty();
    }
  }

  /** Each key is part of a command. The first command that has it is checked. */
  private Map<String, Effect> effects() {
    return Map.of(
        "--type Backfill",
        printed -> Eventually.holds("three runs are going", () -> january().running() == 3),
        "--name progress",
        printed -> assertThat(printed).contains("\"running\":3", "\"done\":0"),
        "--name pause",
        printed -> Eventually.holds("it is paused", () -> january().paused()),
        "--name resume",
        printed -> Eventually.holds("it goes on", () -> !january().paused()),
        "--name parallel",
        printed -> Eventually.holds("eight runs are going", () -> january().running() == 8),
        "workflow cancel",
        printed -> theBackfillIsCancelled(),
        "schedule trigger",
        printed -> theLastIntervalIsLoaded(),
        "schedule backfill",
        printed -> everyTickOfTheRangeRuns(),
        "--cron",
        printed -> aTickWaitsForItsCron());
  }

  private Progress january() {
    return temporal.workflow("january").query("progress", Progress.class);
  }

  private void theBackfillIsCancelled() {
    assertThatThrownBy(() -> Temporal.result(temporal.workflow("january")))
        .hasCauseInstanceOf(CanceledFailure.class);
    assertThat(gdelt.status(JANUARY).count(IntervalState.DONE)).isZero();
    released.countDown();
  }

  private void theLastIntervalIsLoaded() throws Exception {
    temporal.find("WorkflowType='Tick' AND ExecutionStatus='Completed'");
    Window lately = Window.of(Instant.now().minus(Duration.ofHours(1)), Duration.ofHours(1));
    assertThat(gdelt.status(lately).count(IntervalState.DONE)).isPositive();
  }

  private void everyTickOfTheRangeRuns() throws Exception {
    List<String> ticks =
        gdelt.cadence().intervals(TICKED).map(interval -> "gdelt/tick-" + interval.to()).toList();
    String query = "WorkflowId STARTS_WITH 'gdelt/tick-2025-01-15' AND ExecutionStatus='Completed'";
    Eventually.holds("every tick has run", () -> temporal.find(query).size() >= ticks.size());
    assertThat(temporal.find(query)).containsExactlyInAnyOrderElementsOf(ticks);
    assertThat(gdelt.isDone(TICKED)).isTrue();
    assertThat(gdelt.status(JANUARY).count(IntervalState.DONE)).isEqualTo(ticks.size());
  }

  /** Its first run may be a quarter of an hour away. {@link SchedulesIT} sees such a tick run. */
  private void aTickWaitsForItsCron() throws Exception {
    String query = "WorkflowType='Tick' AND TemporalScheduledById IS NULL";
    temporal.find(query);
    var started =
        temporal
            .histories(query)
            .get(0)
            .getEvents()
            .get(0)
            .getWorkflowExecutionStartedEventAttributes();
    assertThat(started.getCronSchedule()).isEqualTo("*/15 * * * *");
    assertThat(started.getTaskQueue().getName()).isEqualTo("sluice");
    assertThat(started.getInput().getPayloads(0).getData().toStringUtf8())
        .isEqualTo("{\"pipeline\":\"gdelt\"}");
  }

  private static String type(String command, Path folder, String address) throws Exception {
    assertThat(command)
        .as("a command for the test's own server")
        .doesNotContain("--address", "temporal server");
    Map<String, String> environment =
        Map.of(
            "PATH",
            Temporal.program().getParent() + File.pathSeparator + System.getenv("PATH"),
            "TEMPORAL_ADDRESS",
            address,
            "TEMPORAL_CONFIG_FILE",
            Files.writeString(folder.resolve("temporal.toml"), "").toString());
    Project.Result result =
        Launched.start(folder, environment, List.of("bash", "-ec", command)).finish();
    assertThat(result.exit()).as("%s%n%s", command, result.err()).isZero();
    return result.out();
  }
}
