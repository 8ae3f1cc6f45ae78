package dev.sluice.task;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sluice.pipeline.Action;
import dev.sluice.pipeline.Pipeline;
import dev.sluice.pipeline.TaskData;
import dev.sluice.pipeline.TaskScope;
import dev.sluice.source.Places;
import dev.sluice.support.Hashes;
import dev.sluice.support.Json;
import dev.sluice.support.SecretMask;
import dev.sluice.support.SluiceException;
import dev.sluice.workflow.Run;
import dev.sluice.workflow.Times;
import java.io.File;
import java.nio.file.Path;
import java.time.ZoneId;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * A task, or one of its items, as one run has it.
 *
 * @param name the task's, or the item's
 * @param secrets filled in as its templates are rendered
 */
record TaskCall(
    Run run,
    Pipeline pipeline,
    Action action,
    String name,
    String fingerprint,
    TaskScope scope,
    Set<String> secrets,
    Path workingFolder) {
  static final int MOST_OUTPUT_BYTES = 1 << 20;

  static TaskCall of(TaskLog log, Places places, Run run, String name) {
    Pipeline pipeline = log.pipelines().of(run);
    Action action = pipeline.graph().action(name).orElseThrow();
    Map<String, @Nullable Object> names = new HashMap<>();
    names.put("is_latest", pipeline.isLatest(run.window(), log.clock().instant()));
    String fingerprint = action.fingerprint();
    if (!name.equals(action.name())) {
      int position =
          Integer.parseInt(name.substring(action.name().length() + 1, name.length() - 1));
      String item =
          log.ledger()
              .outputs()
              .item(run.id(), action.name(), position)
              .orElseThrow(() -> SluiceException.permanent("The ledger has no item " + name + "."));
      names.put("item", Json.readValue(item));
      fingerprint = fingerprintOfItem(action, item);
    }
    Set<String> secrets = ConcurrentHashMap.newKeySet();
    Map<String, Optional<Object>> read = new HashMap<>();
    RunOutputs outputs = new RunOutputs(log.ledger(), pipeline, run.id());
    TaskData data =
        new TaskData(
            task ->
                read.computeIfAbsent(task, key -> outputs.json(key).map(Json::readValue))
                    .orElse(null),
            names);
    TaskScope scope =
        new TaskScope(pipeline.variables(), run.window(), places.environment(), secrets::add, data);
    return new TaskCall(
        run,
        pipeline,
        action,
        name,
        fingerprint,
        scope,
        secrets,
        places.checkouts().workingFolder());
  }

  static String fingerprintOfItem(Action action, String item) {
    return Hashes.of(action.fingerprint(), item);
  }

  boolean outputIsUsed() {
    return pipeline.graph().usedOutputs().contains(action.name());
  }

  /** Returns success with this output, in which secrets are masked. */
  Effect.Result done(@Nullable Object output) {
    // A folder from env_var() is no secret, and later tasks need the paths under it.
    List<String> hidden =
        secrets.stream()
            .filter(value -> !(value.startsWith("/") && new File(value).isDirectory()))
            .toList();
    String json = Json.writeRecord(masked(output, new SecretMask(hidden)));
    return json.getBytes(UTF_8).length > MOST_OUTPUT_BYTES ? oversized() : Effect.Result.done(json);
  }

  Effect.Result oversized() {
    return withoutOutput(
        "its output is over the limit of 1 MiB. Write the data to a file or a table, and give its"
            + " name as the output.");
  }

  /** An output that cannot be kept fails its task only if another uses it. */
  Effect.Result withoutOutput(String why) {
    return outputIsUsed()
        ? Effect.Result.of(Effect.Result.Kind.BROKEN, "Task " + name + " failed: " + why)
        : Effect.Result.done(null);
  }

  String masked(String text) {
    return new SecretMask(secrets).apply(text, true);
  }

  Effect.Result masked(Effect.Result result) {
    return new Effect.Result(result.kind(), masked(result.message()), result.output());
  }

  /** Returns how a command names this run's interval. */
  String at() {
    ZoneId zone = pipeline.cadence().zone();
    return " --at "
        + (run.window().isMoment()
            ? run.window().label(zone)
            : Times.format(run.window().from(), zone));
  }

  String logsCommand() {
    return "sluice logs "
        + run.pipeline()
        + " "
        + (name.equals(action.name()) ? name : "'" + name + "'")
        + at();
  }

  private static @Nullable Object masked(@Nullable Object value, SecretMask mask) {
    if (value instanceof Map<?, ?> map) {
      Map<Object, @Nullable Object> masked = new LinkedHashMap<>();
      map.forEach(
          (key, field) -> masked.put(mask.apply(String.valueOf(key), true), masked(field, mask)));
      return masked;
    }
    if (value instanceof List<?> list) {
      return list.stream().map(item -> masked(item, mask)).toList();
    }
    String text = value == null || value instanceof Boolean ? "" : value.toString();
    String hidden = mask.apply(text, true);
    return hidden.equals(text) ? value : hidden;
  }

  @Override
  public String toString() {
    return name;
  }
}
