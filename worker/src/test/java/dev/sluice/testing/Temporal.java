package dev.sluice.testing;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sluice.temporal.Cluster;
import dev.sluice.temporal.DevServer;
import dev.sluice.temporal.TemporalCli;
import dev.sluice.workflow.Progress;
import io.temporal.api.enums.v1.WorkflowExecutionStatus;
import io.temporal.client.WorkflowStub;
import io.temporal.common.WorkflowExecutionHistory;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.stream.Stream;

/** A real Temporal server as a test sees it: through its own command line, and through a client. */
public record Temporal(Path folder, Cluster cluster) implements AutoCloseable {
  public static Path program() {
    return TemporalCli.findOrInstall(System.getenv(), System.out::println);
  }

  /** Starts a dev server that has no worker. Pass port 0 for any. */
  public static DevServer startServer(Path folder, int port) throws IOException {
    return DevServer.start(program(), Files.createDirectories(folder), port, 0, System.getenv());
  }

  public static Temporal at(Path folder, String address) {
    return new Temporal(folder, Cluster.at(address));
  }

  public Project.Result cli(String... args) throws IOException, InterruptedException {
    List<String> command =
        Stream.of(
                List.of(program().toString()),
                List.of(args),
                List.of("--address", cluster.address(), "--disable-config-file"))
            .flatMap(List::stream)
            .toList();
    Project.Result result = Launched.start(folder, Map.of(), command).finish();
    assertThat(result.exit()).as(result.err()).isZero();
    return result;
  }

  /** Types {@code temporal workflow start}. In {@code input}, ' stands for ". */
  public WorkflowStub start(String type, String input, String... more)
      throws IOException, InterruptedException {
    List<String> args =
        new ArrayList<>(
            List.of(
                "workflow",
                "start",
                "--task-queue",
                "sluice",
                "--type",
                type,
                "--input",
                input.replace('\'', '"'),
                "--output",
                "json"));
    args.addAll(List.of(more));
    // A notice that --cron is deprecated comes before the JSON.
    return workflow(
        cli(args.toArray(String[]::new))
            .out()
            .replaceFirst("(?s).*\"workflowId\": *\"(.*?)\".*", "$1"));
  }

  public WorkflowStub workflow(String id) {
    return cluster.client().newUntypedWorkflowStub(id);
  }

  public static String id(WorkflowStub workflow) {
    return workflow.getExecution().getWorkflowId();
  }

  public static Progress result(WorkflowStub workflow) throws TimeoutException {
    return workflow.getResult(10, TimeUnit.MINUTES, Progress.class);
  }

  public boolean isRunning(String id) {
    return workflow(id).describe().getStatus()
        == WorkflowExecutionStatus.WORKFLOW_EXECUTION_STATUS_RUNNING;
  }

  /** Waits until the query finds a workflow, and returns the ids that it finds. */
  public List<String> find(String query) throws Exception {
    Eventually.holds(query, () -> cluster.client().listExecutions(query).findAny().isPresent());
    return cluster
        .client()
        .listExecutions(query)
        .map(found -> found.getExecution().getWorkflowId())
        .distinct()
        .toList();
  }

  public List<WorkflowExecutionHistory> histories(String query) {
    return cluster
        .client()
        .listExecutions(query)
        .map(
            found ->
                cluster
                    .client()
                    .fetchHistory(
                        found.getExecution().getWorkflowId(), found.getExecution().getRunId()))
        .toList();
  }

  @Override
  public void close() {
    cluster.close();
  }
}
