package dev.sluice.console;

import dev.sluice.ledger.RunRow;
import dev.sluice.ledger.Tasks;
import dev.sluice.pipeline.Pipeline;
import dev.sluice.plan.Planner;
import dev.sluice.support.SluiceException;
import dev.sluice.support.Values;
import dev.sluice.task.Marking;
import dev.sluice.workflow.Times;
import dev.sluice.workflow.Window;
import dev.sluice.workflow.Work;
import io.javalin.http.ForbiddenResponse;
import java.time.Instant;
import java.time.ZoneId;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * What a person can change from the console. Each is checked here, so that a mistake is told at
 * once.
 */
record Changes(PipelineQueries queries, Controls controls) {
  /** Returns the workflow's id. */
  String backfill(String name, Form form) {
    form.allow("from", "to", "vars", "rerun", "stale");
    Pipeline pipeline = changeable(name);
    if (!pipeline.expectsEveryInterval() && form.find("from").isEmpty() && !form.flag("stale")) {
      return start(Work.missing(name, form.vars()), Window.moment(queries.clock().instant()));
    }
    ZoneId zone = pipeline.cadence().zone();
    Instant from =
        form.time("from", zone)
            .orElseThrow(
                () -> SluiceException.invalid("Say where the backfill starts, with 'from'."));
    Window range =
        form.window(
            new Window(Window.ALWAYS.from(), pipeline.cadence().floor(queries.clock().instant())),
            zone);
    Work work = Work.of(name, form.vars(), form.flag("rerun"), false);
    if (new Planner(queries.ledger(), queries.pipelines(), queries.clock())
        .clip(pipeline, work, range)
        .isEmpty()) {
      throw SluiceException.invalid(
          "%s has no interval from %s to %s."
              .formatted(name, Times.format(from, zone), Times.format(range.to(), zone)));
    }
    return start(form.flag("stale") ? work.onlyStale() : work, range);
  }

  String retry(RunRow run, Form form) {
    form.allow("task", "accept", "reason");
    Pipeline unused = changeable(run.pipeline());
    String task = form.find("task").orElse(null);
    List<String> accept =
        form.find("accept").map(checks -> List.of(checks.split(","))).orElse(List.of());
    return start(
        Work.of(run.pipeline(), Map.of(), task != null, false)
            .retrying(new Work.Retry(task, accept, form.find("reason").orElse(null))),
        run.window());
  }

  /** For an approval, done is yes and failed is no. */
  void mark(RunRow run, String task, Form form) {
    form.allow("state", "reason");
    Pipeline pipeline = changeable(run.pipeline());
    String state = form.text("state");
    if (!Set.of("done", "failed", "skipped").contains(state)) {
      throw SluiceException.invalid("'state' must be done, failed or skipped.");
    }
    if (form.text("reason").isBlank()
        && Marking.approval(queries.ledger(), pipeline, run.id(), task).isEmpty()) {
      throw SluiceException.invalid("Give the 'reason', for the record.");
    }
    Marking marking = new Marking(queries.ledger(), queries.pipelines(), queries.clock());
    switch (marking.mark(
        run, task, Values.choice(Tasks.State.class, state), form.text("reason"), "the console")) {
      case SIGNAL -> controls.tellOfMark(run, task);
      case RETRY ->
          start(
              Work.missing(run.pipeline(), Map.of())
                  .retrying(new Work.Retry(null, List.of(), null)),
              run.window());
      case NOTHING -> {}
    }
  }

  void setPaused(String name, boolean paused) {
    controls.setPaused(changeable(name).name(), paused);
  }

  private String start(Work work, Window range) {
    Pipeline unused =
        new Planner(queries.ledger(), queries.pipelines(), queries.clock()).check(work);
    return controls.startBackfill(work, range);
  }

  /**
   * A backfill can be pointed at any source, which is more than someone who may see a few views is
   * trusted with.
   */
  private Pipeline changeable(String name) {
    if (queries.questions().isRestricted()) {
      throw new ForbiddenResponse("This console is restricted, so it changes nothing.");
    }
    return queries.pipeline(name);
  }
}
