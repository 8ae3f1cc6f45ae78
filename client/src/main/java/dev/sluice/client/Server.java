package dev.sluice.client;

import dev.sluice.workflow.Payloads;
import dev.sluice.workflow.Progress;
import io.grpc.StatusRuntimeException;
import io.temporal.api.common.v1.WorkflowExecution;
import io.temporal.api.query.v1.WorkflowQuery;
import io.temporal.api.workflow.v1.WorkflowExecutionInfo;
import io.temporal.api.workflowservice.v1.DescribeNamespaceRequest;
import io.temporal.api.workflowservice.v1.DescribeWorkflowExecutionRequest;
import io.temporal.api.workflowservice.v1.QueryWorkflowRequest;
import io.temporal.api.workflowservice.v1.QueryWorkflowResponse;
import io.temporal.api.workflowservice.v1.WorkflowServiceGrpc;
import io.temporal.client.WorkflowClient;
import io.temporal.client.WorkflowClientOptions;
import io.temporal.envconfig.ClientConfigProfile;
import io.temporal.serviceclient.WorkflowServiceStubs;
import java.util.Optional;
import java.util.concurrent.TimeUnit;

/** A connection to Temporal, and the calls that must not wait as long as its SDK would. */
record Server(WorkflowClient client, String address) {
  private static final long CALL_SECONDS = 10;
  private static final long QUERY_SECONDS = 3;

  static Server connect(ClientConfigProfile profile) {
    WorkflowClient client =
        WorkflowClient.newInstance(
            WorkflowServiceStubs.newServiceStubs(profile.toWorkflowServiceStubsOptions()),
            WorkflowClientOptions.newBuilder(profile.toWorkflowClientOptions())
                .setDataConverter(Payloads.converter())
                .build());
    Server server = new Server(client, profile.getAddress());
    try {
      server
          .service(CALL_SECONDS)
          .describeNamespace(
              DescribeNamespaceRequest.newBuilder().setNamespace(server.namespace()).build());
      return server;
    } catch (StatusRuntimeException e) {
      server.close();
      throw code(e) == io.grpc.Status.Code.NOT_FOUND
          ? server.unusable(
              "it has no namespace '%s'. Create it, or set TEMPORAL_NAMESPACE."
                  .formatted(server.namespace()),
              e)
          : server.explain(e);
    }
  }

  /** Describes the latest execution, so it follows a backfill that has continued as new. */
  Optional<WorkflowExecutionInfo> describe(String id) {
    try {
      return Optional.of(
          service(CALL_SECONDS)
              .describeWorkflowExecution(
                  DescribeWorkflowExecutionRequest.newBuilder()
                      .setNamespace(namespace())
                      .setExecution(WorkflowExecution.newBuilder().setWorkflowId(id))
                      .build())
              .getWorkflowExecutionInfo());
    } catch (StatusRuntimeException e) {
      if (code(e) == io.grpc.Status.Code.NOT_FOUND) {
        return Optional.empty();
      }
      throw explain(e);
    }
  }

  /** Returns nothing if no worker answers. */
  Optional<Progress> progress(WorkflowExecution execution) {
    try {
      QueryWorkflowResponse answer =
          service(QUERY_SECONDS)
              .queryWorkflow(
                  QueryWorkflowRequest.newBuilder()
                      .setNamespace(namespace())
                      .setExecution(execution)
                      .setQuery(WorkflowQuery.newBuilder().setQueryType("progress"))
                      .build());
      return Optional.of(
          client
              .getOptions()
              .getDataConverter()
              .fromPayload(answer.getQueryResult().getPayloads(0), Progress.class, Progress.class));
    } catch (StatusRuntimeException e) {
      return switch (code(e)) {
        case DEADLINE_EXCEEDED, CANCELLED, FAILED_PRECONDITION -> Optional.empty();
        default -> throw explain(e);
      };
    }
  }

  SluiceClientException explain(Throwable error) {
    Throwable root = error;
    while (root.getCause() != null) {
      root = root.getCause();
    }
    return unusable(
        switch (code(error)) {
          case UNAUTHENTICATED, PERMISSION_DENIED ->
              "it refused the credentials. Check TEMPORAL_API_KEY or the TEMPORAL_TLS_* settings.";
          case UNAVAILABLE, DEADLINE_EXCEEDED ->
              "it does not answer (%s). Start it, or check TEMPORAL_ADDRESS and TEMPORAL_TLS."
                  .formatted(root.getMessage());
          default -> String.valueOf(root.getMessage());
        },
        error);
  }

  private SluiceClientException unusable(String why, Throwable cause) {
    return new SluiceClientException("Cannot use Temporal at " + address + ": " + why, cause);
  }

  private static io.grpc.Status.Code code(Throwable error) {
    return io.grpc.Status.fromThrowable(error).getCode();
  }

  private String namespace() {
    return client.getOptions().getNamespace();
  }

  private WorkflowServiceGrpc.WorkflowServiceBlockingStub service(long seconds) {
    return client
        .getWorkflowServiceStubs()
        .blockingStub()
        .withDeadlineAfter(seconds, TimeUnit.SECONDS);
  }

  void close() {
    client.getWorkflowServiceStubs().shutdownNow();
  }
}
