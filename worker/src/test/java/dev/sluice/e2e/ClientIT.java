package dev.sluice.e2e;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sluice.client.Backfill;
import dev.sluice.client.Request;
import dev.sluice.client.SluiceClient;
import dev.sluice.client.SluiceClientException;
import dev.sluice.client.Status;
import dev.sluice.client.Status.Runs;
import dev.sluice.client.Status.State;
import dev.sluice.testing.Eventually;
import dev.sluice.testing.Served;
import dev.sluice.testing.Shop;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.TimeoutException;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The typed client, against {@code sluice serve}. */
class ClientIT {
  private static final Duration LONG = Duration.ofMinutes(3);

  @TempDir static Path temp;
  private static Shop shop;
  private static Served served;
  private static SluiceClient client;

  @BeforeAll
  static void serve() throws Exception {
    shop = new Shop(temp);
    shop.settings("bronze.sales: {checks: {positive: {expression: amount > 0}}}");
    shop.write(
        "sql/report/pipeline.yaml",
        """
        vars: {note: none, seconds: 0}
        tasks:
          write: {command: [sh, -c, 'printf %s "$SLUICE_VAR_NOTE" > note; sleep $SLUICE_VAR_SECONDS']}
        """);
    served = Served.start(shop.project);
    client = SluiceClient.connect(served.note().address());
  }

  @AfterAll
  static void stop() {
    client.close();
    served.close();
  }

  private static Request days(int first, int last) {
    return Request.of("shop")
        .between(LocalDate.of(2025, 1, first), LocalDate.of(2025, 1, last + 1));
  }

  @Test
  void aBackfillLoadsItsDaysOnceUnlessItIsARerun() throws Exception {
    shop.sales(1, "1,north,5");
    shop.sales(2, "2,north,7");

    Backfill backfill = client.start(days(1, 2).parallel(2));

    Status done = new Status(State.DONE, Optional.of(new Runs(2, 2, 0, 0, 0, 0)), Optional.empty());
    assertThat(backfill.await(LONG)).isEqualTo(done);
    assertThat(shop.rows("select sum(amount) from bronze.sales")).isEqualTo("12");
    backfill.cancel();
    assertThat(client.find(backfill.id()).orElseThrow().status()).isEqualTo(done);

    Request first =
        Request.of("shop")
            .between(Instant.parse("2025-01-01T00:00:00Z"), Instant.parse("2025-01-02T00:00:00Z"));
    assertThat(client.start(first).await(LONG).runs().orElseThrow().total()).isZero();
    assertThat(client.start(first.rerun()).await(LONG).runs().orElseThrow().done()).isOne();
  }

  @Test
  void aGateThatBlocksAndARefusedRequestAreStatusesWithTheirReasons() throws Exception {
    shop.sales(5, "5,north,-1");

    Status blocked = client.start(days(5, 5)).await(LONG);
    Status refused = client.start(Request.of("shpo")).await(LONG);

    assertThat(blocked.state()).isEqualTo(State.BLOCKED);
    assertThat(blocked.runs()).contains(new Runs(1, 0, 1, 0, 0, 0));
    assertThat(blocked.problem().orElseThrow()).contains("positive");
    assertThat(refused.state()).isEqualTo(State.FAILED);
    assertThat(refused.runs()).isEmpty();
    assertThat(refused.problem().orElseThrow()).contains("There is no pipeline 'shpo'");
  }

  @Test
  void aJobGetsItsVariablesShowsItsProgressAndCanBeCancelled() throws Exception {
    String note = "it's \"é\" {{ ds }}";
    Backfill job = client.start(Request.of("report").var("note", note).var("seconds", "600"));
    Path file = temp.resolve("note");
    Eventually.holds("it runs", () -> Files.exists(file) && Files.size(file) > 0);

    assertThat(Files.readString(file)).isEqualTo(note);
    assertThatThrownBy(() -> job.await(Duration.ofMillis(100)))
        .isInstanceOf(TimeoutException.class)
        .hasMessageContaining(job.id());
    assertThat(job.status())
        .isEqualTo(
            new Status(State.RUNNING, Optional.of(new Runs(1, 0, 0, 0, 1, 0)), Optional.empty()));
    String run =
        served
            .temporal()
            .find("WorkflowType='Run' and ExecutionStatus='Running' and SluicePipeline='report'")
            .get(0);
    assertThat(client.find(run)).isEmpty();
    assertThat(client.find("no/such/id")).isEmpty();

    job.cancel();

    assertThat(job.await(LONG).state()).isEqualTo(State.CANCELLED);
  }

  @Test
  void onAQueueWithNoWorkerItIsRunningWithNoCounts() {
    try (SluiceClient other =
        SluiceClient.connect(
            Map.of("TEMPORAL_ADDRESS", served.note().address(), "SLUICE_TASK_QUEUE", "other"))) {
      Backfill backfill = other.start(days(9, 9));

      assertThat(backfill.status())
          .isEqualTo(new Status(State.RUNNING, Optional.empty(), Optional.empty()));

      served.temporal().cluster().terminate(backfill.id(), "It has no worker.");
      assertThat(backfill.status().problem().orElseThrow()).contains("terminated");
    }
  }

  @Test
  void wrongSettingsAreNamed() {
    assertThatThrownBy(() -> SluiceClient.connect(Map.of()))
        .isInstanceOf(SluiceClientException.class)
        .hasMessageContaining("Set TEMPORAL_ADDRESS");
    assertThatThrownBy(() -> SluiceClient.connect("127.0.0.1:9"))
        .isInstanceOf(SluiceClientException.class)
        .hasMessageContaining("127.0.0.1:9: it does not answer");
    assertThatThrownBy(
            () ->
                SluiceClient.connect(
                    Map.of("TEMPORAL_ADDRESS", served.note().address(), "TEMPORAL_NAMESPACE", "x")))
        .hasMessageContaining("no namespace 'x'");
    assertThatThrownBy(() -> days(3, 2)).hasMessageContaining("The end is excluded");
    assertThatThrownBy(() -> days(1, 2).parallel(0)).hasMessageContaining("from 1 to 200");
  }
}
