package dev.sluice.workflow;

import com.fasterxml.jackson.databind.JsonNode;
import java.time.Instant;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The JSON that starts a backfill. People type it, so it is read by hand: a payload that Temporal
 * cannot convert fails the workflow task, which then retries for ever.
 */
public final class BackfillInput {
  static final String EXAMPLE =
      "{\"pipeline\":\"gdelt\",\"from\":\"2025-01-01\",\"to\":\"2025-02-01\"}";
  private static final List<String> FIELDS =
      List.of(
          "pipeline",
          "from",
          "to",
          "last",
          "vars",
          "parallel",
          "rerun",
          "recheck",
          "stale",
          "newestFirst",
          "retry",
          "fullRefresh",
          "only");
  private static final List<String> COMMAND_FIELDS = List.of("imported", "owner");

  private BackfillInput() {}

  /** Fails the workflow, with a message that names the field and the fix, if it is not valid. */
  static BackfillRequest parse(@Nullable JsonNode json, Instant now) {
    TypedInput input = TypedInput.of(json, FIELDS, COMMAND_FIELDS, EXAMPLE);
    List<String> fullRefresh = input.textList("fullRefresh");
    Work work =
        new Work(
            input.requiredText("pipeline"),
            input.textMap("vars"),
            input.flag("rerun"),
            input.flag("recheck"),
            input.flag("imported"),
            input
                .object("retry", List.of("task", "accept", "reason"))
                .map(BackfillInput::retry)
                .orElse(null),
            null,
            input.flag("stale"),
            fullRefresh.isEmpty() ? null : new Work.Rebuild(fullRefresh, null),
            input
                .object("only", List.of("tasks", "upstream", "downstream"))
                .map(
                    only ->
                        new Work.Only(
                            only.textList("tasks"), only.flag("upstream"), only.flag("downstream")))
                .orElse(null));
    String last = input.text("last");
    if (last != null && (input.text("from") != null || input.text("to") != null)) {
      throw TypedInput.invalid("give either \"last\", or \"from\" and \"to\".");
    }
    // Only the planner knows whether the pipeline is a job, which needs no time.
    boolean timeless = last == null && input.text("from") == null && input.text("to") == null;
    Instant to = timeless ? now.plusMillis(1) : last == null ? input.time("to") : now;
    Instant from =
        timeless
            ? now
            : last == null ? input.time("from") : now.minus(input.parse("last", Durations::parse));
    if (!from.isBefore(to)) {
      throw TypedInput.invalid("\"to\" must be after \"from\". The end is excluded.");
    }
    int parallel =
        input.number("parallel", 1, BackfillRequest.MAX_PARALLEL, BackfillRequest.DEFAULT_PARALLEL);
    return new BackfillRequest(
        work,
        new Window(from, to),
        parallel,
        input.flag("newestFirst"),
        input.text("owner"),
        false,
        last == null && !timeless ? typed(input) : null);
  }

  /** Only an activity can know the pipeline's zone. */
  private static BackfillRequest.@Nullable Typed typed(TypedInput input) {
    TypedTime from = input.parse("from", TypedTime::new);
    TypedTime to = input.parse("to", TypedTime::new);
    return from.hasOffset() && to.hasOffset() ? null : new BackfillRequest.Typed(from, to);
  }

  private static Work.Retry retry(TypedInput input) {
    return new Work.Retry(input.text("task"), input.textList("accept"), input.text("reason"));
  }

  /** Returns the input that {@link #parse} reads as {@code request}. */
  public static Map<String, Object> of(BackfillRequest request) {
    Work work = request.work();
    Map<String, Object> json = new LinkedHashMap<>();
    json.put("pipeline", work.pipeline());
    json.put("from", request.range().from().toString());
    json.put("to", request.range().to().toString());
    json.put("vars", work.vars());
    json.put("parallel", request.parallel());
    json.put("rerun", work.rerun());
    json.put("recheck", work.recheck());
    json.put("stale", work.stale());
    json.put("newestFirst", request.newestFirst());
    json.put("retry", work.retry());
    json.put("fullRefresh", work.rebuild() == null ? null : work.rebuild().fullRefresh());
    json.put("only", work.only());
    json.put("imported", work.imported());
    json.put("owner", request.owner());
    json.values().removeIf(value -> value == null || value.equals(false));
    return json;
  }
}
