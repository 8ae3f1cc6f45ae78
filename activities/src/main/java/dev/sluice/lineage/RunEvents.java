package dev.sluice.lineage;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.toList;

import dev.sluice.ledger.CheckResult;
import dev.sluice.ledger.RunRow;
import dev.sluice.ledger.Tasks;
import dev.sluice.pipeline.Action;
import dev.sluice.pipeline.Check;
import dev.sluice.pipeline.Pipeline;
import dev.sluice.support.Words;
import dev.sluice.warehouse.Column;
import dev.sluice.warehouse.TableName;
import dev.sluice.warehouse.Warehouse;
import dev.sluice.workflow.Outcome;
import io.openlineage.client.OpenLineage;
import io.openlineage.client.OpenLineage.DataQualityAssertionsDatasetFacetAssertions;
import io.openlineage.client.OpenLineage.DatasetFacets;
import io.openlineage.client.OpenLineage.InputDataset;
import io.openlineage.client.OpenLineage.OutputDataset;
import io.openlineage.client.OpenLineage.RunEvent;
import io.openlineage.client.OpenLineage.RunEvent.EventType;
import io.openlineage.client.OpenLineage.RunFacetsBuilder;
import io.openlineage.client.OpenLineage.SchemaDatasetFacetFields;
import java.math.BigDecimal;
import java.net.URI;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.ZonedDateTime;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.UUID;
import java.util.function.Predicate;

/** The events of one run. They hold names, types and counts, and no text of any row or error. */
final class RunEvents {
  private final RunRow run;
  private final Pipeline pipeline;
  private final Warehouse warehouse;
  private final Datasets datasets;
  private final String namespace;
  private final String version;
  private final OpenLineage make;
  private final Map<TableName, DatasetFacets> described = new HashMap<>();

  RunEvents(
      RunRow run,
      Pipeline pipeline,
      Warehouse warehouse,
      Datasets datasets,
      String namespace,
      String version) {
    this.run = run;
    this.pipeline = pipeline;
    this.warehouse = warehouse;
    this.datasets = datasets;
    this.namespace = namespace;
    this.version = version;
    make = new OpenLineage(URI.create("pkg:maven/dev.sluice/sluice-worker@" + version));
  }

  /** It names no outputs, since a run may turn out to write only some. */
  RunEvent start() {
    return event(EventType.START, run.startedAt(), facets(), inputs(), List.of());
  }

  /** Returns nothing if the run has been opened again meanwhile. It then ends once more. */
  List<RunEvent> end(List<Tasks.Entry> tasks, List<CheckResult> results) {
    RunRow.End end = run.end();
    if (end == null) {
      return List.of();
    }
    RunFacetsBuilder facets = facets();
    EventType type =
        switch (end.outcome()) {
          case DONE -> EventType.COMPLETE;
          case CANCELLED -> EventType.ABORT;
          case BLOCKED, FAILED -> EventType.FAIL;
        };
    if (type == EventType.FAIL) {
      facets.errorMessage(make.newErrorMessageRunFacet(why(end.outcome(), tasks), "JAVA", null));
    }
    List<RunEvent> events = new ArrayList<>(checks(results));
    events.add(event(type, end.at(), facets, inputs(), outputs(tasks)));
    return events;
  }

  private static String why(Outcome outcome, List<Tasks.Entry> tasks) {
    Tasks.State state = outcome == Outcome.BLOCKED ? Tasks.State.BLOCKED : Tasks.State.FAILED;
    List<String> names =
        tasks.stream().filter(task -> task.state() == state).map(Tasks.Entry::task).toList();
    return (outcome == Outcome.BLOCKED ? "The run was blocked" : "The run failed")
        + (names.isEmpty() ? "." : " at " + Words.some(names, 10, ", ") + ".");
  }

  private List<InputDataset> inputs() {
    Map<DatasetName, InputDataset> inputs = new LinkedHashMap<>();
    pipeline
        .sources()
        .values()
        .forEach(
            source -> {
              DatasetName name = datasets.of(pipeline, source);
              inputs.put(
                  name,
                  make.newInputDataset(
                      name.namespace(),
                      name.name(),
                      schema(source.format().columns(), Map.of()).build(),
                      null));
            });
    pipeline.models().values().stream()
        .flatMap(model -> model.refs().stream())
        .filter(Predicate.not(pipeline.models()::containsKey))
        .forEach(table -> inputs.put(datasets.tables().apply(table), input(table).build()));
    return List.copyOf(inputs.values());
  }

  private OpenLineage.InputDatasetBuilder input(TableName table) {
    DatasetName name = datasets.tables().apply(table);
    return make.newInputDatasetBuilder()
        .namespace(name.namespace())
        .name(name.name())
        .facets(describe(table));
  }

  private List<OutputDataset> outputs(List<Tasks.Entry> tasks) {
    Map<String, TableName> tables = new HashMap<>();
    pipeline.models().keySet().forEach(table -> tables.put(table.toString(), table));
    List<OutputDataset> outputs = new ArrayList<>();
    for (Tasks.Entry task : tasks) {
      if (task.state() != Tasks.State.DONE) {
        continue;
      }
      TableName table = tables.get(task.task());
      Action action = pipeline.graph().actions().get(task.task());
      if (table != null) {
        outputs.add(output(datasets.tables().apply(table), table, task));
      } else if (action != null && action.step() instanceof Action.Export export) {
        DatasetName name = datasets.of(pipeline, task.task(), export);
        DatasetFacets facets = describe(pipeline.tableOf(export));
        outputs.add(make.newOutputDataset(name.namespace(), name.name(), facets, null));
      }
    }
    return outputs;
  }

  private OutputDataset output(DatasetName name, TableName table, Tasks.Entry task) {
    OpenLineage.OutputDatasetOutputFacetsBuilder facets =
        make.newOutputDatasetOutputFacetsBuilder();
    // A run that resumes another has that one's finished tasks too.
    if (task.rows() != null && !task.startedAt().isBefore(run.startedAt())) {
      facets.outputStatistics(
          make.newOutputStatisticsOutputDatasetFacetBuilder().rowCount(task.rows()).build());
    }
    return make.newOutputDataset(name.namespace(), name.name(), describe(table), facets.build());
  }

  /** OpenLineage has results only on a job's inputs, so the checks are a child job of their own. */
  private List<RunEvent> checks(List<CheckResult> results) {
    if (results.isEmpty()) {
      return List.of();
    }
    List<InputDataset> checked = new ArrayList<>();
    results.stream()
        .collect(groupingBy(CheckResult::table, TreeMap::new, toList()))
        .forEach(
            (table, own) ->
                checked.add(
                    input(TableName.parse(table))
                        .inputFacets(
                            make.newInputDatasetInputFacetsBuilder()
                                .dataQualityAssertions(
                                    make.newDataQualityAssertionsDatasetFacet(
                                        own.stream().map(this::assertion).toList()))
                                .build())
                        .build()));
    OpenLineage.Run child =
        make.newRun(
            UUID.nameUUIDFromBytes((run.id() + " checks").getBytes(UTF_8)),
            facets()
                .parent(
                    make.newParentRunFacetBuilder()
                        .run(make.newParentRunFacetRunBuilder().runId(id()).build())
                        .job(
                            make.newParentRunFacetJobBuilder()
                                .namespace(namespace)
                                .name(run.pipeline())
                                .build())
                        .build())
                .build());
    OpenLineage.Job job = make.newJob(namespace, run.pipeline() + ".checks", null);
    Instant first = results.get(0).checkedAt();
    Instant last = results.get(results.size() - 1).checkedAt();
    EventType type =
        results.stream().anyMatch(CheckResult::blocks) ? EventType.FAIL : EventType.COMPLETE;
    return List.of(
        make.newRunEvent(utc(first), EventType.START, child, job, List.of(), List.of()),
        // Servers order a run's events by their time.
        make.newRunEvent(utc(last.plusMillis(1)), type, child, job, checked, List.of()));
  }

  private DataQualityAssertionsDatasetFacetAssertions assertion(CheckResult result) {
    return make.newDataQualityAssertionsDatasetFacetAssertionsBuilder()
        .assertion(result.check())
        .success(result.status() == CheckResult.Status.PASSED)
        .severity(result.severity() == Check.Severity.BLOCK ? "error" : "warn")
        .actual(number(result.value()))
        .expected("<= " + number(result.threshold()))
        .build();
  }

  private static String number(double value) {
    return Double.isFinite(value)
        ? BigDecimal.valueOf(value).stripTrailingZeros().toPlainString()
        : Double.toString(value);
  }

  private DatasetFacets describe(TableName table) {
    return described.computeIfAbsent(
        table,
        name -> {
          try {
            return warehouse
                .describe(name)
                .map(info -> schema(info.columns(), info.columnDescriptions()))
                .orElseGet(make::newDatasetFacetsBuilder)
                .build();
          } catch (RuntimeException e) {
            // A run that failed because the warehouse is down must still be reported.
            return make.newDatasetFacetsBuilder().build();
          }
        });
  }

  private OpenLineage.DatasetFacetsBuilder schema(List<Column> columns, Map<String, String> notes) {
    OpenLineage.DatasetFacetsBuilder facets = make.newDatasetFacetsBuilder();
    List<SchemaDatasetFacetFields> fields =
        columns.stream()
            .map(
                column ->
                    make.newSchemaDatasetFacetFieldsBuilder()
                        .name(column.name())
                        .type(column.typeLabel())
                        .description(notes.get(column.name()))
                        .build())
            .toList();
    return fields.isEmpty() ? facets : facets.schema(make.newSchemaDatasetFacet(fields));
  }

  private RunFacetsBuilder facets() {
    RunFacetsBuilder facets =
        make.newRunFacetsBuilder()
            .processing_engine(
                make.newProcessingEngineRunFacetBuilder().name("Sluice").version(version).build());
    return facets.nominalTime(
        make.newNominalTimeRunFacet(
            utc(run.window().from()), pipeline.isJob() ? null : utc(run.window().to())));
  }

  private RunEvent event(
      EventType type,
      Instant time,
      RunFacetsBuilder facets,
      List<InputDataset> inputs,
      List<OutputDataset> outputs) {
    return make.newRunEvent(
        utc(time),
        type,
        make.newRun(id(), facets.build()),
        make.newJob(namespace, run.pipeline(), null),
        inputs,
        outputs);
  }

  /** A run's id is Temporal's, which is a UUID. */
  private UUID id() {
    return UUID.fromString(run.id());
  }

  private static ZonedDateTime utc(Instant time) {
    return time.atZone(ZoneOffset.UTC);
  }
}
