package dev.sluice.workflow;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;

class GraphStateTest {
  /** Tasks end in any order, and the state is handed on at random moments. */
  @Property(seed = "1", tries = 300)
  void aTaskRunsOnceIfAllBeforeItSucceededAndOtherwiseNever(@ForAll long seed) {
    Random random = new Random(seed);
    List<Task> tasks = new ArrayList<>();
    Set<String> failing = new HashSet<>();
    Set<String> succeeding = new HashSet<>();
    List<String> expected = new ArrayList<>();
    for (int n = 0; n < 30; n++) {
      List<String> after =
          tasks.stream().map(Task::name).filter(name -> random.nextInt(10) == 0).toList();
      String name = "t" + n;
      tasks.add(new Task(name, Task.Kind.COMMAND, "Command", after, false, null));
      if (succeeding.containsAll(after)) {
        expected.add(name);
        (random.nextInt(8) == 0 ? failing : succeeding).add(name);
      }
    }

    GraphState state = new GraphState(tasks, "");
    List<Integer> ready = new ArrayList<>(state.ready());
    List<String> ran = new ArrayList<>();
    while (!ready.isEmpty()) {
      int next = ready.remove(random.nextInt(ready.size()));
      Task task = tasks.get(next);
      Optional<Ending> verdict = state.verdict(next);
      if (verdict.isEmpty()) {
        assertThat(ran).containsAll(task.after());
        ran.add(task.name());
      }
      ready.addAll(
          state.end(
              next,
              Set.of(verdict.orElse(failing.contains(task.name()) ? Ending.FAILED : Ending.DONE))));
      if (random.nextInt(5) == 0) {
        state = new GraphState(tasks, state.letters());
        assertThat(state.ready()).containsExactlyInAnyOrderElementsOf(ready);
      }
    }

    assertThat(state.haveEnded(tasks.size())).isTrue();
    assertThat(ran).containsExactlyInAnyOrderElementsOf(expected);
  }
}
