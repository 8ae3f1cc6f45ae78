package dev.sluice.task;

import dev.sluice.pipeline.Action;
import dev.sluice.pipeline.Pipeline;
import dev.sluice.pipeline.Template;
import dev.sluice.source.Places;
import dev.sluice.workflow.Run;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.regex.Pattern;

/**
 * A command's arguments and environment for one run. They can hold secrets, and are never stored.
 */
record Invocation(List<String> arguments, Map<String, String> environment, Set<String> secrets) {
  private static final Pattern NAME_OF_A_SECRET =
      Pattern.compile(
          "(?i).*(TOKEN|SECRET|PASSWORD|_KEY|CREDENTIAL|WEBHOOK|LEDGER_URL|SMTP_URL).*");

  private static final Pattern PASSWORD_IN_A_URL = Pattern.compile("://[^:/@\\s]*:([^@\\s]+)@");

  static Invocation of(Run run, Pipeline pipeline, Action.Command command, Places places) {
    Map<String, String> inherited = places.environment();
    Set<String> secrets = new HashSet<>();

    Function<Template, String> render =
        template -> pipeline.variables().reveal(template, inherited, run.window(), secrets::add);
    Map<String, String> environment = new HashMap<>(inherited);
    run.describeTo(command.name())
        .forEach(
            (name, value) -> environment.put("SLUICE_" + name.toUpperCase(Locale.ROOT), value));
    pipeline
        .variables()
        .values()
        .forEach(
            (name, value) -> environment.put("SLUICE_VAR_" + name.toUpperCase(Locale.ROOT), value));
    environment.put("SLUICE_WORKER_DIR", places.checkouts().workingFolder().toString());
    command.environment().forEach((name, value) -> environment.put(name, render.apply(value)));
    List<String> arguments = command.arguments().stream().map(render).toList();
    environment.forEach(
        (name, value) -> {
          if (NAME_OF_A_SECRET.matcher(name).matches()) {
            secrets.add(value);
          }
          PASSWORD_IN_A_URL.matcher(value).results().forEach(found -> secrets.add(found.group(1)));
        });
    return new Invocation(arguments, environment, secrets);
  }

  @Override
  public String toString() {
    return "Invocation";
  }
}
