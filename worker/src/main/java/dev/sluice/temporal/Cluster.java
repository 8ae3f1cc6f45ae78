package dev.sluice.temporal;

import static java.util.Objects.requireNonNullElse;

import com.google.common.base.Throwables;
import com.uber.m3.tally.RootScopeBuilder;
import com.uber.m3.tally.Scope;
import dev.sluice.app.Home;
import dev.sluice.ledger.RunRow;
import dev.sluice.support.ProcessId;
import dev.sluice.support.SluiceException;
import dev.sluice.support.Words;
import dev.sluice.task.Host;
import dev.sluice.workflow.Payloads;
import io.grpc.StatusRuntimeException;
import io.micrometer.core.instrument.MeterRegistry;
import io.temporal.api.enums.v1.TaskQueueType;
import io.temporal.api.enums.v1.WorkflowExecutionStatus;
import io.temporal.api.taskqueue.v1.TaskQueue;
import io.temporal.api.workflowservice.v1.DescribeNamespaceRequest;
import io.temporal.api.workflowservice.v1.DescribeTaskQueueRequest;
import io.temporal.client.WorkflowClient;
import io.temporal.client.WorkflowClientOptions;
import io.temporal.client.WorkflowNotFoundException;
import io.temporal.client.WorkflowServiceException;
import io.temporal.common.reporter.MicrometerClientStatsReporter;
import io.temporal.envconfig.ClientConfigProfile;
import io.temporal.envconfig.LoadClientConfigProfileOptions;
import io.temporal.serviceclient.WorkflowServiceStubs;
import io.temporal.serviceclient.WorkflowServiceStubsOptions;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import org.slf4j.LoggerFactory;

/** A connection to a real Temporal server. */
public final class Cluster implements Host, AutoCloseable {
  public static final String NO_WORKER =
      "No worker is polling the task queue 'sluice', so nothing will run. Start one with: sluice"
          + " worker";
  private static final List<String> CHOOSING_VARIABLES =
      List.of("TEMPORAL_ADDRESS", "TEMPORAL_PROFILE", "TEMPORAL_CONFIG_FILE");
  private static final long CONNECT_SECONDS = 5;

  /** The server lists a poller for five minutes after it has gone. A live one polls each minute. */
  private static final Duration POLLER_SILENCE = Duration.ofSeconds(75);

  private final ClientConfigProfile profile;
  private final WorkflowClient client;
  private final String address;
  private volatile boolean indexed;

  private Cluster(ClientConfigProfile profile, WorkflowClient client, String address) {
    this.profile = profile;
    this.client = client;
    this.address = address;
  }

  /** Connects to the server that is configured, else to the one that serves this home, if any. */
  public static Optional<Cluster> find(Home home) {
    return configured(home.settings().environment())
        .or(() -> ServerNote.read(home.folder()).map(note -> at(note.address())));
  }

  /** {@code what} is the subject of "… needs a Temporal server". */
  public static Cluster require(Home home, String what) {
    return find(home)
        .orElseThrow(
            () ->
                SluiceException.invalid(
                    what
                        + " needs a Temporal server. Start one with sluice serve or set"
                        + " TEMPORAL_ADDRESS."));
  }

  public static Cluster at(String address) {
    return connect(ClientConfigProfile.newBuilder().setAddress(address).build());
  }

  /** Connects to the server that the standard {@code TEMPORAL_*} variables name, if they do. */
  public static Optional<Cluster> configured(Map<String, String> environment) {
    if (CHOOSING_VARIABLES.stream()
        .allMatch(name -> environment.getOrDefault(name, "").isEmpty())) {
      return Optional.empty();
    }
    return Optional.of(standard(environment));
  }

  /** Connects as Temporal's own tools do: by variables, then temporal.toml, then to localhost. */
  public static Cluster standard(Map<String, String> environment) {
    LoadClientConfigProfileOptions.Builder options =
        LoadClientConfigProfileOptions.newBuilder().setEnvOverrides(environment);
    // An address alone must not pick up the credentials of the file's default profile.
    boolean addressAlone =
        CHOOSING_VARIABLES.stream()
            .filter(environment::containsKey)
            .toList()
            .equals(List.of("TEMPORAL_ADDRESS"));
    try {
      return connect(ClientConfigProfile.load(options.setDisableFile(addressAlone).build()));
    } catch (SluiceException e) {
      throw e;
    } catch (IOException | RuntimeException e) {
      throw SluiceException.invalid("Cannot use the TEMPORAL_* settings: " + Words.reason(e))
          .causedBy(e);
    }
  }

  /** Opens another connection to the same server, whose client and workers report their metrics. */
  public Cluster reportingTo(MeterRegistry registry) {
    Scope scope =
        new RootScopeBuilder()
            .reporter(new MicrometerClientStatsReporter(registry))
            .reportEvery(com.uber.m3.util.Duration.ofSeconds(2));
    return connect(
        profile,
        WorkflowServiceStubsOptions.newBuilder(profile.toWorkflowServiceStubsOptions())
            .setMetricsScope(scope)
            .build());
  }

  private static Cluster connect(ClientConfigProfile profile) {
    return connect(profile, profile.toWorkflowServiceStubsOptions());
  }

  private static Cluster connect(ClientConfigProfile profile, WorkflowServiceStubsOptions options) {
    WorkflowClient client =
        WorkflowClient.newInstance(
            WorkflowServiceStubs.newServiceStubs(options),
            WorkflowClientOptions.newBuilder(profile.toWorkflowClientOptions())
                .setIdentity("sluice@" + ProcessId.current())
                .setDataConverter(Payloads.converter())
                .build());
    Cluster cluster =
        new Cluster(profile, client, requireNonNullElse(options.getTarget(), "127.0.0.1:7233"));
    try {
      client
          .getWorkflowServiceStubs()
          .blockingStub()
          .withDeadlineAfter(CONNECT_SECONDS, TimeUnit.SECONDS)
          .describeNamespace(
              DescribeNamespaceRequest.newBuilder().setNamespace(cluster.namespace()).build());
      return cluster;
    } catch (StatusRuntimeException e) {
      cluster.close();
      throw cluster.explain(e);
    }
  }

  private SluiceException explain(StatusRuntimeException error) {
    String why =
        switch (error.getStatus().getCode()) {
          case NOT_FOUND ->
              "it has no namespace '" + namespace() + "'. Create it, or set TEMPORAL_NAMESPACE.";
          case UNAUTHENTICATED, PERMISSION_DENIED ->
              "it refused the credentials. Check TEMPORAL_API_KEY or the TEMPORAL_TLS_* settings.";
          default ->
              "it does not answer ("
                  + Words.reason(Throwables.getRootCause(error))
                  + "). Start it, or check TEMPORAL_ADDRESS and TEMPORAL_TLS.";
        };
    return SluiceException.permanent("Cannot use Temporal at " + address + ": " + why)
        .causedBy(error);
  }

  public WorkflowClient client() {
    return client;
  }

  public String address() {
    return address;
  }

  public String namespace() {
    return client.getOptions().getNamespace();
  }

  /** Returns how many workers poll the shared task queue. */
  public long workers() {
    DescribeTaskQueueRequest request =
        DescribeTaskQueueRequest.newBuilder()
            .setNamespace(namespace())
            .setTaskQueue(TaskQueue.newBuilder().setName(Workers.TASK_QUEUE))
            .setTaskQueueType(TaskQueueType.TASK_QUEUE_TYPE_ACTIVITY)
            .build();
    long recently = Instant.now().minus(POLLER_SILENCE).getEpochSecond();
    return client
        .getWorkflowServiceStubs()
        .blockingStub()
        .describeTaskQueue(request)
        .getPollersList()
        .stream()
        .filter(poller -> poller.getLastAccessTime().getSeconds() >= recently)
        .filter(poller -> !ProcessId.hasEnded(poller.getIdentity().replaceFirst("^sluice@", "")))
        .count();
  }

  /**
   * Adds Sluice's search attributes where that is allowed. Returns whether the namespace has them.
   */
  public boolean addSearchAttributes() {
    indexed = SearchIndex.check(client, true);
    return indexed;
  }

  public boolean hasSearchAttributes() {
    return SearchIndex.check(client, false);
  }

  @Override
  public boolean isIndexed() {
    return indexed;
  }

  @Override
  public boolean hasStopped(RunRow run) {
    try {
      return run.owner() == null
          && client.newUntypedWorkflowStub(run.workflowId()).describe().getStatus()
              != WorkflowExecutionStatus.WORKFLOW_EXECUTION_STATUS_RUNNING;
    } catch (WorkflowNotFoundException e) {
      return true;
    } catch (WorkflowServiceException e) {
      return false; // The next sweep asks again.
    }
  }

  /** Ends a workflow and its children, unless it has ended already. */
  public void terminate(String workflowId, String reason) {
    try {
      client.newUntypedWorkflowStub(workflowId).terminate(reason);
    } catch (WorkflowNotFoundException e) {
      LoggerFactory.getLogger(Cluster.class).debug("{} has ended already", workflowId, e);
    }
  }

  @Override
  public void close() {
    client.getWorkflowServiceStubs().shutdownNow();
  }
}
