package dev.sluice.pipeline;

import dev.sluice.support.Hashes;
import dev.sluice.support.Section;
import dev.sluice.support.Values;
import dev.sluice.workflow.Task;
import dev.sluice.workflow.Window;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;

/** A task that is not SQL. */
public sealed interface Action {
  String name();

  Policy policy();

  /** Changes when what the task does changes. */
  String fingerprint();

  /** A program and its arguments. No shell reads them. */
  record Command(
      String name,
      Policy policy,
      List<Template> arguments,
      Map<String, Template> environment,
      String fingerprint)
      implements Action {}

  /** An activity that some other Temporal worker serves. */
  record Activity(
      String name,
      Policy policy,
      String type,
      String taskQueue,
      Map<String, String> input,
      String fingerprint)
      implements Action {}

  static Action read(String name, Section section, Variables variables, Set<String> pools) {
    if (Section.of(section.place(), name).as(Values::name).equals(Task.DOWNLOAD)) {
      throw section.error("'download' is the name of a built-in task. Choose another.");
    }
    section.allow(Policy.KEYS, "command", "env", "activity", "task_queue", "input");
    if (section.find("command").isPresent() == section.find("activity").isPresent()) {
      throw section.error("a task needs either a command or an activity.");
    }
    Policy policy = Policy.read(section, variables, pools);
    if (section.find("activity").isPresent()) {
      section.allow(Policy.KEYS, "activity", "task_queue", "input");
      Map<String, String> input = new TreeMap<>();
      section
          .get("input")
          .entries()
          .forEach((key, value) -> input.put(key, variables.fill(value).text()));
      String type = section.require("activity").text();
      return new Activity(
          name,
          policy,
          type,
          variables.fill(section.require("task_queue")).text(),
          input,
          Hashes.of(type, input));
    }
    Section command = section.allow(Policy.KEYS, "command", "env").require("command");
    if (command.isText() || command.items().isEmpty()) {
      throw command.error(
          "write the command as a list, such as [python3, export.py]. For a shell, write [sh, -c,"
              + " \"...\"].");
    }
    Map<String, Template> environment = new TreeMap<>();
    section
        .get("env")
        .entries()
        .forEach((variable, value) -> environment.put(variable, Template.of(value)));
    List<Template> arguments = command.items().stream().map(Template::of).toList();
    Object[] rendered =
        Stream.concat(arguments.stream(), environment.values().stream())
            .map(template -> variables.mask(template, Window.ALWAYS))
            .toArray();
    return new Command(name, policy, arguments, environment, Hashes.of(rendered));
  }
}
