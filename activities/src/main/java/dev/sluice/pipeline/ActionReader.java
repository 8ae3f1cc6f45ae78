package dev.sluice.pipeline;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.ImmutableMap;
import com.google.common.collect.Maps;
import com.google.common.collect.Sets;
import dev.sluice.plugin.Declaration;
import dev.sluice.support.Hashes;
import dev.sluice.support.Section;
import dev.sluice.support.SluiceException;
import dev.sluice.support.Values;
import dev.sluice.workflow.Task;
import dev.sluice.workflow.Window;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Reads the {@code tasks} of a pipeline.yaml. */
record ActionReader(
    Variables variables, Set<String> pools, Section defaults, Extensions extensions) {
  /** The key that gives a task its kind, and the further keys of that kind. */
  private static final Map<String, List<String>> KINDS =
      ImmutableMap.of(
          "command", List.of("env", "skip_on_exit_code", "wait", "for_each", "max_parallel"),
          "activity", List.of("task_queue", "input"),
          "sql", List.of("database", "wait", "for_each", "max_parallel"),
          "http", List.of("method", "headers", "body", "json", "wait", "for_each", "max_parallel"),
          "pipeline", List.of("vars", "wait", "for_each", "max_parallel"),
          "approval", List.of(),
          "type", List.of("wait", "for_each", "max_parallel"),
          "export", List.of("to"));

  /** An export is safe to repeat, so it is tried again unasked. */
  private static final int RETRIES_OF_AN_EXPORT = 3;

  private static final List<String> SHARED =
      Stream.concat(Policy.KEYS.stream(), Control.KEYS.stream()).toList();
  private static final List<String> NOT_FOR_APPROVALS =
      List.of("retries", "retry_delay", "pool", "priority");

  /** The other pipeline's tasks have their own. */
  private static final List<String> NOT_FOR_PIPELINES =
      List.of("retries", "retry_delay", "timeout");

  private static final Set<String> METHODS =
      Set.of("GET", "HEAD", "POST", "PUT", "PATCH", "DELETE");

  private static final Pattern DATABASE = Pattern.compile("(jdbc:)?postgres(ql)?://|jdbc:sqlite:");
  private static final Pattern WEB = Pattern.compile("(?i)https?://");

  ActionReader {
    defaults.allow(
        "retries",
        "retry_delay",
        "timeout",
        "pool",
        "priority",
        "trigger_rule",
        "allow_failure",
        "depends_on_past",
        "skip_on_exit_code",
        "env",
        "max_parallel",
        "task_queue",
        "database");
  }

  Action read(String name, Section own) {
    if (Section.of(own.place(), name).as(Values::name).equals(Task.DOWNLOAD)) {
      throw own.error("'download' is the name of a built-in task. Choose another.");
    }
    List<String> ofExtensions = extensionKeys(own);
    own.without(ofExtensions)
        .allow(
            SHARED,
            Stream.concat(
                    KINDS.entrySet().stream()
                        .flatMap(
                            kind ->
                                Stream.concat(Stream.of(kind.getKey()), kind.getValue().stream())),
                    ofExtensions.stream())
                .distinct()
                .toArray(String[]::new));
    List<String> kinds =
        KINDS.keySet().stream()
            .filter(key -> own.find(key).isPresent() && !ofExtensions.contains(key))
            .toList();
    if (kinds.size() != 1) {
      throw own.error(
          "a task needs either a command or an activity, or else one of sql, http, pipeline,"
              + " approval, export and type.");
    }
    String kind = kinds.get(0);
    Section task = withDefaults(own.without(ofExtensions), kind);
    Section settings = own.only(ofExtensions);
    Control control = Control.read(task, variables);
    Action.Step step =
        switch (kind) {
          case "command" -> command(task);
          case "activity" -> activity(task);
          case "sql" ->
              new Action.Sql(
                  Template.of(task.require("sql")),
                  task.find("database")
                      .map(
                          url ->
                              address(
                                  url,
                                  DATABASE,
                                  "write postgresql://user:password@host/name, or"
                                      + " jdbc:sqlite:PATH."))
                      .orElse(null));
          case "http" -> http(task);
          case "pipeline" ->
              new Action.OtherPipeline(
                  task.require("pipeline").as(Values::name),
                  templates(task.get("vars")),
                  variables.fill(task.get("wait")).as("true", Values::flag));
          case "type" ->
              new Action.Plugin(
                  ExtensionUse.read(taskType(own), own.only(taskType(own).keys()), List.of()));
          case "export" -> export(task, settings);
          default -> new Action.Approval(Template.of(task.require("approval")));
        };
    control.templates().forEach(template -> TemplateCheck.run(template, variables, false));
    step.templates()
        .filter(template -> TaskScope.usesData(template) && !isSql(step, template))
        .forEach(template -> TemplateCheck.run(template, variables, control.forEach() != null));
    if (step instanceof Action.Sql sql) {
      TemplateCheck.ofSql(sql.statement(), variables, control.forEach() != null);
      Stream.ofNullable(sql.database())
          .forEach(url -> TemplateCheck.run(url, variables, control.forEach() != null));
    }
    Policy policy = Policy.read(task, variables, pools);
    return new Action(
        name,
        own.place(),
        step instanceof Action.Export
            ? policy.alone(variables.pipeline() + "/" + name, RETRIES_OF_AN_EXPORT)
            : policy,
        control,
        step,
        fingerprint(task.with(settings), control, step));
  }

  private static boolean isSql(Action.Step step, Template template) {
    return step instanceof Action.Sql
        || (step instanceof Action.Plugin plugin
            && plugin.use().templates(true).anyMatch(template::equals));
  }

  /**
   * Returns the keys that the task's plug-in declares, or any target of an export. The engine's own
   * come first.
   */
  private List<String> extensionKeys(Section task) {
    Stream<Declaration> declared =
        task.find("type").isPresent()
            ? Stream.of(taskType(task))
            : task.find("export").isPresent()
                ? Stream.concat(
                    Stream.of(Action.Export.TO_FILE),
                    extensions.of(Declaration.Kind.EXPORT::equals).stream())
                : Stream.empty();
    return declared
        .flatMap(each -> each.keys().stream())
        .filter(
            key ->
                !Action.KEYS_OF_A_PLUGIN.contains(key)
                    && !key.equals("type")
                    && !(key.equals("to") && task.find("export").isPresent()))
        .distinct()
        .toList();
  }

  private Declaration taskType(Section task) {
    return extensions.named(task.require("type"), Declaration.Kind.TASK::equals).orElseThrow();
  }

  private static Action.Export export(Section task, Section settings) {
    Action.Export export =
        new Action.Export(task.require("export").text(), Template.of(task.require("to")), settings);
    for (Template template : export.templates().toList()) {
      if (TaskScope.usesData(template)) {
        throw SluiceException.invalid(
                "an export cannot use output(), item or is_latest here, since a correction must"
                    + " find the same place again.")
            .at(template.place());
      }
    }
    return export;
  }

  /** A default is passed over where it has no meaning. */
  private Section withDefaults(Section own, String kind) {
    List<String> keys = new ArrayList<>(SHARED);
    keys.addAll(requireNonNull(KINDS.get(kind)));
    if (kind.equals("approval")) {
      keys.removeAll(NOT_FOR_APPROVALS);
    } else if (kind.equals("pipeline")) {
      keys.removeAll(NOT_FOR_PIPELINES);
    } else if (kind.equals("export")) {
      keys.removeAll(List.of("pool", "priority")); // It has a pool of its own.
    }
    own.allow(keys, kind);
    Set<String> unfit =
        new HashSet<>(Sets.difference(defaults.entries().keySet(), Set.copyOf(keys)));
    if (own.find("for_each").isEmpty()) {
      unfit.add("max_parallel");
    }
    if (kind.equals("approval")) {
      unfit.add("timeout");
    }
    return Section.of(own.place(), null).with(defaults.without(unfit)).with(own);
  }

  private Action.Command command(Section task) {
    Section command = task.require("command");
    if (command.isText() || command.items().isEmpty()) {
      throw command.error(
          "write the command as a list, such as [python3, export.py]. For a shell, write [sh, -c,"
              + " \"...\"].");
    }
    Map<String, Template> environment = templates(defaults.get("env"));
    environment.putAll(templates(task.get("env")));
    return new Action.Command(
        command.items().stream().map(Template::of).toList(),
        environment,
        task.get("skip_on_exit_code").items().stream()
            .map(code -> variables.fill(code).as(ActionReader::exitCode))
            .collect(Collectors.toSet()));
  }

  private Action.Activity activity(Section task) {
    Map<String, String> input = new TreeMap<>();
    task.get("input")
        .entries()
        .forEach((key, value) -> input.put(key, variables.fill(value).text()));
    return new Action.Activity(
        task.require("activity").text(), variables.fill(task.require("task_queue")).text(), input);
  }

  /** The request's keys can stand beside its URL, or under {@code http} with a {@code url}. */
  private Action.Http http(Section task) {
    Section given = task.require("http");
    Section request =
        given.isText() ? task : task.with(given.allow("url", "method", "headers", "body", "json"));
    boolean hasBody = request.find("body").isPresent() || request.find("json").isPresent();
    if (request.find("body").isPresent() && request.find("json").isPresent()) {
      throw request.require("json").error("give either body or json, not both.");
    }
    String method = request.get("method").textOr(hasBody ? "POST" : "GET").toUpperCase(Locale.ROOT);
    if (!METHODS.contains(method) || (hasBody && Set.of("GET", "HEAD").contains(method))) {
      throw request
          .require("method")
          .error("use GET or HEAD with no body, or POST, PUT, PATCH or DELETE.");
    }
    return new Action.Http(
        method,
        address(
            given.isText() ? given : given.require("url"),
            WEB,
            "a URL must start with http:// or https://."),
        templates(request.get("headers")),
        request.find("body").map(Template::of).orElse(null),
        request.find("json").map(Structure::of).orElse(null));
  }

  /**
   * What can be rendered before a run is, so that only a variable which the task uses changes it.
   */
  private String fingerprint(Section task, Control control, Action.Step step) {
    if (step instanceof Action.Activity activity) {
      return withCondition(Hashes.of(activity.activityType(), activity.input()), control);
    }
    Stream<Object> rendered =
        step.templates()
            .map(
                template ->
                    TaskScope.usesData(template) || isSql(step, template)
                        ? template.text()
                        : variables.mask(template, Window.ALWAYS));
    Stream<Object> settings =
        Stream.of("pipeline", "method", "json", "export", "type")
            .flatMap(key -> task.find(key).stream());
    return withCondition(Hashes.of(Stream.concat(rendered, settings).toArray()), control);
  }

  private static String withCondition(String fingerprint, Control control) {
    return control.when() == null && control.forEach() == null
        ? fingerprint
        : Hashes.of(
            fingerprint,
            control.when() == null ? "" : control.when().text(),
            control.forEach() == null ? "" : control.forEach().list());
  }

  private static Map<String, Template> templates(Section section) {
    return new TreeMap<>(Maps.transformValues(section.entries(), Template::of));
  }

  private static int exitCode(String text) {
    if (Values.positive(text) > 255) {
      throw SluiceException.invalid("an exit code is at most 255.");
    }
    return Values.positive(text);
  }

  /** Refuses an address whose start is wrong already, before any of its values is filled in. */
  private static Template address(Section url, Pattern start, String advice) {
    String fixed = url.text().strip().replaceFirst("(?s)\\{[{%].*", "");
    Matcher matcher = start.matcher(fixed);
    if (!matcher.lookingAt() && !(matcher.hitEnd() && url.text().contains("{"))) {
      throw url.error(advice);
    }
    return Template.of(url);
  }
}
