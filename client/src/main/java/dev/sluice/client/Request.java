package dev.sluice.client;

import static java.util.Objects.requireNonNull;

import dev.sluice.workflow.BackfillRequest;
import java.time.Instant;
import java.time.LocalDate;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.TreeMap;

/** What to run. It is immutable: each method returns another. A job needs no time. */
public final class Request {
  private final String pipeline;
  private final Map<String, Object> fields;
  private final Map<String, String> vars;

  private Request(String pipeline, Map<String, Object> fields, Map<String, String> vars) {
    this.pipeline = pipeline;
    this.fields = fields;
    this.vars = vars;
  }

  public static Request of(String pipeline) {
    if (pipeline.isBlank()) {
      throw new IllegalArgumentException("The pipeline's name is empty.");
    }
    return new Request(pipeline, Map.of(), Map.of());
  }

  /** Takes days in the pipeline's time zone. The end is excluded. */
  public Request between(LocalDate from, LocalDate to) {
    return range(from, to, from.isBefore(to));
  }

  /** The end is excluded. */
  public Request between(Instant from, Instant to) {
    return range(from, to, from.isBefore(to));
  }

  /** Variables are stored in Temporal's history and in the ledger, so give no secret. */
  public Request var(String name, String value) {
    Map<String, String> more = new TreeMap<>(vars);
    more.put(name, requireNonNull(value, name));
    return new Request(pipeline, fields, more);
  }

  /** Also rebuilds what is done, from raw. */
  public Request rerun() {
    return with("rerun", true);
  }

  /** Also looks at the source again, as {@code sluice run --recheck} does. */
  public Request recheck() {
    return with("recheck", true);
  }

  /** Sets how many runs go at once. */
  public Request parallel(int runs) {
    if (runs < 1 || runs > BackfillRequest.MAX_PARALLEL) {
      throw new IllegalArgumentException(
          "parallel must be from 1 to " + BackfillRequest.MAX_PARALLEL + ", not " + runs + ".");
    }
    return with("parallel", runs);
  }

  private Request range(Object from, Object to, boolean isInOrder) {
    if (!isInOrder) {
      throw new IllegalArgumentException(
          "There is no time from %s to %s. The end is excluded, so it must be after the start."
              .formatted(from, to));
    }
    return with("from", from.toString()).with("to", to.toString());
  }

  private Request with(String field, Object value) {
    Map<String, Object> more = new LinkedHashMap<>(fields);
    more.put(field, value);
    return new Request(pipeline, more, vars);
  }

  /** Returns the start of a workflow id in the form that the command line gives it. */
  String idPrefix() {
    return pipeline
        + "/backfill/"
        + (fields.containsKey("from") ? fields.get("from") + ".." + fields.get("to") + "/" : "");
  }

  /** Returns the JSON object that {@link dev.sluice.workflow.BackfillInput} reads. */
  Map<String, Object> input() {
    Map<String, Object> input = new LinkedHashMap<>();
    input.put("pipeline", pipeline);
    input.putAll(fields);
    input.put("vars", vars);
    return input;
  }
}
