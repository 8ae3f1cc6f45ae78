package dev.sluice.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.google.common.collect.Maps;
import dev.sluice.testing.JobPipeline;
import dev.sluice.testing.Project;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Runs the graphs that {@code bench/run judge} gave to Airflow, and compares each final state. */
class AirflowGraphsIT {
  /** Airflow saw a parent's skip before another's failure. In Sluice the failure decides. */
  private static final Set<String> SKIP_CAME_FIRST = Set.of("g47_t4", "g99_t5", "g139_t3");

  /** Airflow gave up on a mapped task whose rule was met before its list was there. */
  private static final Map<String, String> LIST_CAME_LATE =
      Map.of("g81_t4", "failed", "g112_t6", "done", "g172_t5", "skipped");

  private static final String ACT =
      "case $0 in fail) exit 1;; skip) exit 99;; esac; echo \"${1:-null}\" > \"$SLUICE_OUTPUT\"";

  private final ObjectMapper json = new ObjectMapper();

  @Test
  void eachTaskEndsAsInAirflow(@TempDir Path temp) throws IOException {
    List<String> graphs =
        Files.readAllLines(Project.ROOT.resolve("worker/src/test/resources/airflow/graphs.jsonl"));
    Map<String, Object> tasks = new LinkedHashMap<>();
    Map<String, String> expected = new TreeMap<>();
    Set<String> afterADifference = new HashSet<>();
    for (String line : graphs) {
      JsonNode graph = json.readTree(line);
      String prefix = "g" + graph.get("seed") + "_";
      for (JsonNode spec : graph.get("tasks")) {
        String name = prefix + spec.get("name").asText();
        tasks.put(name, task(prefix, graph.get("tasks"), spec));
        if (SKIP_CAME_FIRST.contains(name)) {
          expected.put(name, "upstream_failed");
          afterADifference.add(name);
        } else if (LIST_CAME_LATE.containsKey(name)
            || texts(spec.get("after")).stream()
                .anyMatch(parent -> afterADifference.contains(prefix + parent))) {
          afterADifference.add(name);
        } else {
          expect(name, spec, expected);
        }
      }
    }
    JobPipeline job =
        JobPipeline.in(
            new Project(temp), "judged", json.writeValueAsString(Map.of("tasks", tasks)));

    job.run().exits(1);

    assertThat(graphs).hasSize(200);
    assertThat(afterADifference).hasSizeLessThan(15);
    Map<String, String> states = job.states();
    assertThat(Maps.difference(expected, states).entriesDiffering()).isEmpty();
    assertThat(states).containsKeys(expected.keySet().toArray(String[]::new));
    assertThat(states).containsAllEntriesOf(LIST_CAME_LATE);
  }

  private static void expect(String name, JsonNode spec, Map<String, String> expected) {
    if (spec.has("state")) {
      expected.put(name, spec.get("state").asText().replace("success", "done"));
      return;
    }
    List<String> items = texts(spec.get("item_states"));
    for (int i = 0; i < items.size(); i++) {
      // Airflow also expands a written list that is not run. Sluice ends such a task as a whole.
      String state = items.get(i).replace("success", "done");
      boolean ran = !state.equals("upstream_failed") && !items.stream().allMatch("skipped"::equals);
      expected.put(ran ? name + "[" + i + "]" : name, state);
    }
  }

  private Map<String, Object> task(String prefix, JsonNode all, JsonNode spec) {
    String name = spec.get("name").asText();
    List<String> parents = texts(spec.get("after"));
    Map<String, Object> task = new LinkedHashMap<>();
    task.put("depends_on", parents.stream().map(parent -> prefix + parent).toList());
    if (!parents.isEmpty()) {
      task.put("trigger_rule", spec.get("rule").asText());
    }
    task.put("skip_on_exit_code", 99);
    String output = spec.has("chooses") ? json.valueToTree(followed(all, spec)).toString() : "null";
    List<String> conditions = new ArrayList<>();
    for (JsonNode other : all) {
      String otherName = other.get("name").asText();
      if (other.path("from").asText().equals(name)) {
        output = other.get("items").toString();
      }
      if (other.has("chooses") && parents.contains(otherName)) {
        conditions.add(
            "(output('%s') == null or '%s' in output('%1$s'))".formatted(prefix + otherName, name));
      }
    }
    if (!conditions.isEmpty()) {
      task.put("when", String.join(" and ", conditions));
    }
    if (spec.has("items")) {
      task.put(
          "for_each",
          spec.has("from")
              ? "output('" + prefix + spec.get("from").asText() + "')"
              : spec.get("items"));
    }
    task.put(
        "command",
        List.of(
            "sh", "-c", ACT, spec.has("items") ? "{{ item }}" : spec.get("does").asText(), output));
    return task;
  }

  /** A branch in Airflow spares the tasks that it chooses, and all that come after those. */
  private static Set<String> followed(JsonNode all, JsonNode branch) {
    Set<String> followed = new TreeSet<>(texts(branch.get("chooses")));
    for (JsonNode task : all) {
      if (!Collections.disjoint(texts(task.get("after")), followed)) {
        followed.add(task.get("name").asText());
      }
    }
    return followed;
  }

  private static List<String> texts(JsonNode list) {
    return list.valueStream().map(JsonNode::asText).toList();
  }
}
