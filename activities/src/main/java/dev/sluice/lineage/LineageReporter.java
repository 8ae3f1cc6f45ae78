package dev.sluice.lineage;

import com.fasterxml.jackson.annotation.JsonAutoDetect;
import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.annotation.PropertyAccessor;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.google.common.base.Suppliers;
import com.google.common.util.concurrent.ThreadFactoryBuilder;
import com.google.common.util.concurrent.Uninterruptibles;
import dev.sluice.ledger.Ledger;
import dev.sluice.ledger.RunRow;
import dev.sluice.plan.Pipelines;
import dev.sluice.support.Words;
import dev.sluice.warehouse.Warehouse;
import io.openlineage.client.OpenLineage.RunEvent;
import io.temporal.common.converter.JacksonJsonPayloadConverter;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import java.util.function.Supplier;
import okhttp3.MediaType;
import okhttp3.OkHttpClient;
import okhttp3.Request;
import okhttp3.RequestBody;
import okhttp3.Response;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Makes and sends events in order on a thread of its own, so that no run waits for the server. An
 * event that cannot be delivered is dropped, with a line in the log.
 */
public final class LineageReporter implements RunReporter, AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(LineageReporter.class);
  private static final Duration TIMEOUT = Duration.ofSeconds(10);
  private static final Duration LAST_WAIT = Duration.ofSeconds(5);
  private static final int MAX_WAITING = 10_000;
  private static final int ATTEMPTS = 3;

  private final Receiver receiver;
  private final Ledger ledger;
  private final Function<RunRow, RunEvents> events;
  private final CountDownLatch closing = new CountDownLatch(1);
  private final Supplier<ObjectMapper> json = Suppliers.memoize(LineageReporter::newMapper);
  private final Supplier<OkHttpClient> client =
      Suppliers.memoize(
          () -> new OkHttpClient.Builder().callTimeout(TIMEOUT).followRedirects(false).build());
  private final ExecutorService sender =
      new ThreadPoolExecutor(
          1,
          1,
          0,
          TimeUnit.SECONDS,
          new ArrayBlockingQueue<>(MAX_WAITING),
          new ThreadFactoryBuilder().setDaemon(true).setNameFormat("lineage").build(),
          (task, pool) -> LOG.warn("A lineage event is dropped, since it cannot be queued."));

  public LineageReporter(
      Receiver receiver,
      Ledger ledger,
      Pipelines pipelines,
      Warehouse warehouse,
      Datasets datasets,
      String version) {
    this.receiver = receiver;
    this.ledger = ledger;
    events =
        run ->
            new RunEvents(
                run,
                pipelines.stored(run.definition(), run.vars()),
                warehouse,
                datasets,
                receiver.namespace(),
                version);
  }

  @Override
  public void started(String runId) {
    report(runId, run -> List.of(run.start()));
  }

  @Override
  public void ended(String runId) {
    report(runId, run -> run.end(ledger.tasks().of(runId), ledger.checks().results(runId)));
  }

  private void report(String runId, Function<RunEvents, List<RunEvent>> which) {
    sender.execute(
        () -> {
          try {
            for (RunEvent event :
                ledger.runs().find(runId).map(events).map(which).orElse(List.of())) {
              deliver(event);
            }
          } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
          } catch (IOException | RuntimeException e) {
            LOG.warn("Cannot make the lineage events of run {}", runId, e);
          }
        });
  }

  private void deliver(RunEvent event) throws IOException, InterruptedException {
    Request request =
        new Request.Builder()
            .url(receiver.url())
            .headers(receiver.headers())
            .post(
                RequestBody.create(
                    json.get().writeValueAsBytes(event), MediaType.get("application/json")))
            .build();
    String trouble = "";
    for (int attempt = 1; attempt <= ATTEMPTS; attempt++) {
      try (Response response = client.get().newCall(request).execute()) {
        if (response.isSuccessful()) {
          return;
        }
        trouble = "it answered HTTP " + response.code();
        if (response.code() < 500 && response.code() != 429) {
          break;
        }
      } catch (IOException e) {
        trouble = Words.reason(e);
      }
      if (attempt < ATTEMPTS) {
        // A process that is ending tries again at once.
        boolean unused = closing.await(attempt, TimeUnit.SECONDS);
      }
    }
    LOG.warn(
        "Cannot send the {} event of {} to the lineage server at {}: {}",
        event.getEventType(),
        event.getJob().getName(),
        receiver,
        trouble);
  }

  private static ObjectMapper newMapper() {
    return JacksonJsonPayloadConverter.newDefaultObjectMapper()
        .setVisibility(PropertyAccessor.FIELD, JsonAutoDetect.Visibility.NONE)
        .setDefaultPropertyInclusion(JsonInclude.Include.NON_NULL);
  }

  /** Gives the events that still wait a few seconds. */
  @Override
  public void close() {
    closing.countDown();
    sender.shutdown();
    if (!Uninterruptibles.awaitTerminationUninterruptibly(sender, LAST_WAIT)) {
      sender.shutdownNow();
      client.get().dispatcher().cancelAll();
      LOG.warn("The lineage server at {} is too slow, so the last events are dropped.", receiver);
    }
  }
}
