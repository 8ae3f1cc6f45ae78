package dev.sluice.temporal;

import static java.util.stream.Collectors.joining;

import dev.sluice.workflow.Attributes;
import io.grpc.StatusRuntimeException;
import io.temporal.api.operatorservice.v1.AddSearchAttributesRequest;
import io.temporal.api.operatorservice.v1.ListSearchAttributesRequest;
import io.temporal.api.operatorservice.v1.OperatorServiceGrpc;
import io.temporal.client.WorkflowClient;
import io.temporal.common.SearchAttributeKey;
import io.temporal.serviceclient.OperatorServiceStubs;
import io.temporal.serviceclient.OperatorServiceStubsOptions;
import io.temporal.serviceclient.WorkflowServiceStubsOptions;
import java.util.List;
import java.util.Set;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Sluice's search attributes in a namespace. */
final class SearchIndex {
  private static final Logger LOG = LoggerFactory.getLogger(SearchIndex.class);

  private SearchIndex() {}

  /** Tells whether the namespace has them all, after adding those it lacks if asked and allowed. */
  static boolean check(WorkflowClient client, boolean add) {
    WorkflowServiceStubsOptions connection = client.getWorkflowServiceStubs().getOptions();
    OperatorServiceStubs stubs =
        OperatorServiceStubs.newServiceStubs(
            OperatorServiceStubsOptions.newBuilder()
                .setChannel(client.getWorkflowServiceStubs().getRawChannel())
                .setHeaders(connection.getHeaders())
                .setGrpcMetadataProviders(connection.getGrpcMetadataProviders())
                .validateAndBuildWithDefaults());
    String namespace = client.getOptions().getNamespace();
    try {
      OperatorServiceGrpc.OperatorServiceBlockingStub operator = stubs.blockingStub();
      Set<String> present =
          operator
              .listSearchAttributes(
                  ListSearchAttributesRequest.newBuilder().setNamespace(namespace).build())
              .getCustomAttributesMap()
              .keySet();
      List<SearchAttributeKey<?>> lacking =
          Attributes.ALL.stream().filter(key -> !present.contains(key.getName())).toList();
      if (add && !lacking.isEmpty()) {
        AddSearchAttributesRequest.Builder request =
            AddSearchAttributesRequest.newBuilder().setNamespace(namespace);
        lacking.forEach(key -> request.putSearchAttributes(key.getName(), key.getValueType()));
        var unused = operator.addSearchAttributes(request.build());
      }
      return add || lacking.isEmpty();
    } catch (StatusRuntimeException e) {
      LOG.info("Cannot read or add search attributes", e);
      return canSearch(client);
    }
  }

  /** Temporal Cloud has no operator service. A query that names an unknown attribute is refused. */
  private static boolean canSearch(WorkflowClient client) {
    try {
      client.countWorkflows(
          Attributes.ALL.stream()
              .map(key -> key.getName() + " IS NOT NULL")
              .collect(joining(" AND ")));
      return true;
    } catch (StatusRuntimeException e) {
      return false;
    }
  }
}
